"""Choosing the engine, and starting a quiet Spark when one is asked for."""

import logging
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from alignlib.engine.base import Engine
from alignlib.engine.java import java_environment
from alignlib.engine.local import LocalEngine
from alignlib.errors import EngineError
from alignlib.options import Running

if TYPE_CHECKING:
    from pyspark import SparkContext

_LOCAL_ONLY = {"spark.driver.host": "127.0.0.1", "spark.driver.bindAddress": "127.0.0.1"}


@contextmanager
def open_engine(running: Running) -> Iterator[Engine]:
    """Open Spark with `--master` or under spark-submit, and otherwise threads in this process."""
    submitted = "PYSPARK_GATEWAY_PORT" in os.environ
    if not (running.master or submitted):
        yield LocalEngine(running.workers)
        return
    from alignlib.engine.spark import SparkEngine

    logging.getLogger("py4j").setLevel(logging.CRITICAL)
    # The JVM starts in the background while the driver lists the input.
    with tempfile.TemporaryDirectory(prefix="alignlib-") as scratch, ThreadPoolExecutor(1) as pool:
        starting = pool.submit(start_spark, running.master, Path(scratch))
        try:
            yield SparkEngine(starting.result, running.workers)
        finally:
            if starting.exception() is None:
                starting.result().stop()


def start_spark(master: str | None, scratch: Path) -> "SparkContext":
    """Start Spark, or join the JVM of spark-submit. What a new JVM prints goes to a file."""
    from pyspark import SparkConf, SparkContext
    from pyspark.java_gateway import launch_gateway

    settings = {"spark.ui.showConsoleProgress": "false", "spark.log.level": "ERROR"}
    environment: dict[str, str] = {}
    if master:
        environment = java_environment(scratch)
        settings["spark.master"] = master
        if master.startswith("local"):
            environment |= local_environment()
            settings |= {**_LOCAL_ONLY, "spark.ui.enabled": "false"}
    output = scratch / "spark.log"
    try:
        with _in_force(environment):
            with output.open("wb") as log:
                launch = SparkConf(loadDefaults=False).setAll(list(settings.items()))
                gateway = SparkContext._gateway or launch_gateway(
                    launch, {"stdout": log, "stderr": log}
                )
            conf = SparkConf(_jvm=gateway.jvm).setAll(list(settings.items()))
            conf.setIfMissing("spark.app.name", "alignlib")
            conf.setIfMissing("spark.driver.maxResultSize", "0")
            context = SparkContext(conf=conf, gateway=gateway)
    except Exception as error:
        cause = _why_it_failed(error, output.read_text(errors="replace"))
        raise EngineError(f"Spark did not start on {master or 'its master'}: {cause}") from error
    context.setLogLevel("ERROR")
    return context


def _why_it_failed(error: Exception, printed: str) -> str:
    """Give the JVM's own words for a failure, which it raises or, if it dies first, prints."""
    if java_error := getattr(error, "java_exception", None):
        cause = str(java_error.getMessage())
    elif first_printed := re.search(r"(?:Exception|Error): (.+)", printed):
        cause = first_printed[1]
    else:
        cause = str(error)
    # Java 23 and later refuse this call of Hadoop's, with an exception of no telling type.
    if "getSubject" in cause:
        return "this Spark needs a Java from 17 to 21; set JAVA_HOME to one"
    return cause


@contextmanager
def _in_force(environment: dict[str, str]) -> Iterator[None]:
    """Set these variables only while Spark starts, as JAVA_HOME may name a folder that goes with the job."""
    before = {name: os.environ.get(name) for name in environment}
    os.environ.update(environment)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


def local_environment() -> dict[str, str]:
    """Give the variables that Spark needs to run its executors on this machine, with this Python."""
    import pyspark

    home = Path(os.environ.get("SPARK_HOME") or Path(pyspark.__file__).parent)
    wanted = {
        "PYSPARK_PYTHON": sys.executable,
        "SPARK_LOCAL_IP": "127.0.0.1",
        "SPARK_HOME": str(home),
    }
    for jar in home.glob("jars/scala-library-*.jar"):
        wanted["SPARK_SCALA_VERSION"] = jar.stem.removeprefix("scala-library-").rpartition(".")[0]
    return {name: os.environ.get(name, value) for name, value in wanted.items()}
