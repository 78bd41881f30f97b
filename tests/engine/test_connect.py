import os
import subprocess
import sys

import pyspark
import pytest

from alignlib.engine.java import java_environment
from alignlib.engine.session import local_environment
from tests.support import EXAMPLE

SCRIPT = """
import sys, alignlib
from pyspark.sql import SparkSession

builder = SparkSession.builder.remote("local[1]").config("spark.ui.enabled", "false")
spark = builder.config("spark.connect.grpc.binding.address", "127.0.0.1").getOrCreate()
model, pair = alignlib.train(sys.argv[1]), ("The red house .", "La casa roja .")
(row,) = model.align_dataframe(spark.createDataFrame([pair], "source string, target string")).collect()
assert [tuple(own) for own in row.links] == model.align(*pair).links != []
spark.stop()
"""


@pytest.mark.skipif(pyspark.__version__ < "4", reason="Spark 3.5 does not ship the Connect server")
def test_a_dataframe_is_aligned_under_spark_connect(tmp_path):
    environment = {**os.environ, **local_environment(), **java_environment(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, EXAMPLE],
        env=environment,
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr[-3000:]
