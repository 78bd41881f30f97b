"""`alignlib align` as a Spark application: spark-submit jobs/align.py CORPUS -o RUN [flags]"""

import sys

from alignlib.cli.main import main

if __name__ == "__main__":
    sys.exit(main(["align", *sys.argv[1:]]))
