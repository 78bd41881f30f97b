"""`alignlib prepare` as a Spark application: spark-submit jobs/prepare.py CORPUS -o RUN [flags]"""

import sys

from alignlib.cli.main import main

if __name__ == "__main__":
    sys.exit(main(["prepare", *sys.argv[1:]]))
