"""Keeping playa from disturbing the program that imports it."""

import logging
import sys
from abc import ABCMeta


def tame_playa() -> None:
    """Silence it, for it tells of every flaw that it gets past, and mend its abstract classes.

    Its compiled classes share their parents' record of subclasses. Without one of their own,
    `isinstance({}, ContentStream)` and `isinstance({}, Mapping)` both give whichever came first.
    """
    logging.getLogger("playa").setLevel(logging.CRITICAL)
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("playa.")]
    for module in modules:
        for member in list(vars(module).values()):
            if isinstance(member, ABCMeta) and "_abc_impl" not in vars(member):
                setattr(member, "_abc_impl", vars(ABCMeta("Fresh", (), {}))["_abc_impl"])  # noqa: B010
