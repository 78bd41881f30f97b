"""`alignlib prepare` as a Spark application: spark-submit jobs/prepare.py CORPUS -o RUN [flags]"""

import sys

from alignlib.cli.main import run

if __name__ == "__main__":
    run(["prepare", *sys.argv[1:]])
