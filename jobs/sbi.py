"""`alignlib sbi align` as a Spark application: spark-submit jobs/sbi.py CORPUS -o RUN [flags]"""

import sys

from alignlib.cli.main import run

if __name__ == "__main__":
    run(["sbi", "align", *sys.argv[1:]])
