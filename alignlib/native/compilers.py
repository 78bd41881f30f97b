"""numba's compiler, less the work that kernels do not need. Every first run waits for it.

numba optimises each function three times and makes machine code of it, and does all that again in
every function that calls it. Here a part stays LLVM code, and a kernel is optimised once.
"""

from typing import Any

from llvmlite import binding, ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _KernelLibrary(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _PartLibrary(_KernelLibrary):
    _final_module: Any

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        """Keep the code for linking. All that numba looks up of a part is its environment."""
        self._finalize_dynamic_globals()
        self._finalized = True
        self._get_module_for_linking()
        stub = self._codegen._create_empty_module(self.name)
        for variable in self._final_module.global_variables:
            if "NumbaEnv" in variable.name:
                environment = ir.GlobalVariable(stub, ir.IntType(8).as_pointer(), variable.name)
                environment.linkage = "common"
                environment.initializer = environment.value_type(None)
        self._final_module = binding.parse_assembly(str(stub))
        super()._finalize_final_module()


class KernelCompiler(Compiler):
    library = _KernelLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class PartCompiler(KernelCompiler):
    library = _PartLibrary
