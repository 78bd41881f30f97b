"""`alignlib train` as a Spark application: spark-submit jobs/train.py CORPUS -o RUN [flags]"""

import sys

from alignlib.cli.main import run

if __name__ == "__main__":
    run(["train", *sys.argv[1:]])
