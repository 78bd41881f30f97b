"""An S3 mock and a standalone Spark cluster on 127.0.0.1, for tests and benchmarks."""

import json
import logging
import os
import shutil
import signal
import socket
import subprocess
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil

from alignlib.engine.java import java_environment
from alignlib.engine.session import local_environment

NO_REAL_AWS = {
    "AWS_EC2_METADATA_DISABLED": "true",
    "AWS_ACCESS_KEY_ID": "dummy",
    "AWS_SECRET_ACCESS_KEY": "dummy",
    "AWS_DEFAULT_REGION": "us-east-1",
    "AWS_ENDPOINT_URL": "http://127.0.0.1:9",
    "no_proxy": "127.0.0.1",
}
QUICK_JVM = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"


@dataclass
class Mock:
    """`fault` sees each request with a function that serves it, and may answer in its place."""

    url: str = ""
    fault: Callable[[Any, Callable[[], Any]], Any] | None = None


@contextmanager
def aws_mock() -> Iterator[Mock]:
    from moto.moto_server.werkzeug_app import DomainDispatcherApplication, create_backend_app
    from werkzeug import Request, Response
    from werkzeug.serving import make_server

    moto = DomainDispatcherApplication(create_backend_app)
    mock = Mock()
    lock = threading.Lock()

    @Request.application
    def application(request: Any) -> Any:
        def serve() -> Any:
            with lock:  # moto's conditional writes are not atomic, as S3's are
                return Response.from_app(moto, request.environ, buffered=True)

        return (mock.fault and mock.fault(request, serve)) or serve()

    logging.getLogger("werkzeug").setLevel(logging.CRITICAL)
    server = make_server("127.0.0.1", 0, application, threaded=True)
    mock.url = f"http://127.0.0.1:{server.port}"
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        yield mock
    finally:
        server.shutdown()


@contextmanager
def started(*command: object, **options: Any) -> Iterator[subprocess.Popen[str]]:
    """A process in a group of its own, all of which gets `kill -9` at the end."""
    words = list(map(str, command))
    with subprocess.Popen(words, start_new_session=True, text=True, **options) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@dataclass
class Cluster:
    folder: Path
    environment: dict[str, str]
    master: str = ""
    workers: list[int] = field(default_factory=list)  # process ids
    settings: dict[str, str] = field(default_factory=dict)
    killed: int = 0  # executors

    def run(
        self, script: Path, *arguments: object, stop: Callable[[dict[str, Any]], bool] | None = None
    ) -> tuple[int | None, list[dict[str, Any]]]:
        """Submit a job. Returns its status and messages; no status if `stop` had it killed."""
        for ended in (
            *self.folder.glob("worker?/app-*"),
            scratch := self.folder / "driver" / "tmp",
        ):
            shutil.rmtree(ended, ignore_errors=True)  # each may hold an unpacked archive
        scratch.mkdir(exist_ok=True)
        environment = self.environment | {"SPARK_LOCAL_DIRS": str(scratch), "TMPDIR": str(scratch)}
        settings = {
            "spark.master": self.master,
            "spark.driver.host": "127.0.0.1",
            "spark.ui.enabled": "false",
            "spark.executor.memory": "600m",
            "spark.driver.extraJavaOptions": f"{QUICK_JVM} -Djava.io.tmpdir={scratch}",
            "spark.executor.extraJavaOptions": QUICK_JVM,
        } | self.settings
        flags = [word for pair in settings.items() for word in ("--conf", "=".join(pair))]
        submit = Path(self.environment["SPARK_HOME"], "bin", "spark-submit")
        command = submit, *flags, script, *arguments, "--log-format", "json"
        output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        messages = []
        with (
            started(*command, cwd=self.folder / "driver", env=environment, **output) as driver,
            (self.folder / "driver.log").open("a") as log,
        ):
            for line in driver.stdout or ():
                log.write(line)
                if line.startswith('{"time"'):
                    messages.append(json.loads(line))
                    if stop and stop(messages[-1]):
                        return None, messages
            return driver.wait(), messages

    def kill_an_executor(self, port: int) -> None:
        """The one whose Python has a connection from that port, with all its processes."""
        for executor in (child for pid in self.workers for child in psutil.Process(pid).children()):
            with suppress(psutil.NoSuchProcess):
                family = [executor, *executor.children(recursive=True)]
                if any(
                    c.laddr.port == port for process in family for c in process.net_connections()
                ):
                    self.killed += 1
                    for process in family:
                        process.kill()


@contextmanager
def standalone_cluster(folder: Path, extra: Mapping[str, str]) -> Iterator[Cluster]:
    """A master and two workers of one core, each a process with a folder of its own."""
    environment = {**os.environ, **NO_REAL_AWS, **local_environment(), **java_environment(folder)}
    environment |= {
        "SPARK_DAEMON_JAVA_OPTS": QUICK_JVM,
        "SPARK_LOCAL_HOSTNAME": "127.0.0.1",
        **extra,
    }
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    cluster = Cluster(folder, environment, f"spark://127.0.0.1:{port}")
    (folder / "driver").mkdir(parents=True)
    with ExitStack() as stack:

        def start(name: str, kind: str, ready: str, *flags: object) -> int:
            (worker_folder := folder / name).mkdir()
            process = stack.enter_context(
                started(
                    Path(environment["SPARK_HOME"], "bin", "spark-class"),
                    f"org.apache.spark.deploy.{kind.lower()}.{kind}",
                    *("--host", "127.0.0.1", "--webui-port", 0, *flags),
                    cwd=worker_folder,
                    env=environment
                    | {
                        "SPARK_WORKER_DIR": str(worker_folder),
                        "SPARK_LOCAL_DIRS": str(worker_folder),
                    },
                    stdout=stack.enter_context((worker_folder / "log").open("w")),
                    stderr=subprocess.STDOUT,
                )
            )
            deadline = time.monotonic() + 120
            while ready not in (said := (worker_folder / "log").read_text()):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"the {name} did not start:\n{said}")
                time.sleep(0.1)
            return process.pid

        (folder / "spark.properties").write_text("spark.master.rest.enabled false\n")
        properties = "--properties-file", folder / "spark.properties"
        start("master", "Master", "elected leader", "--port", port, *properties)
        for name in ("worker1", "worker2"):
            sizes = "--cores", 1, "--memory", "4g"
            cluster.workers.append(start(name, "Worker", "registered", *sizes, cluster.master))
        yield cluster
