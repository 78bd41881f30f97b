"""`alignlib train` as a Spark application: spark-submit jobs/train.py CORPUS -o RUN [flags]"""

import sys

from alignlib.cli.main import main

if __name__ == "__main__":
    sys.exit(main(["train", *sys.argv[1:]]))
