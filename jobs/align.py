"""`alignlib align` as a Spark application: spark-submit jobs/align.py CORPUS -o RUN [flags]"""

import sys

from alignlib.cli.main import run

if __name__ == "__main__":
    run(["align", *sys.argv[1:]])
