"""`alignlib lexicon` as a Spark application: spark-submit jobs/lexicon.py CORPUS -o RUN [flags]"""

import sys

from alignlib.cli.main import run

if __name__ == "__main__":
    run(["lexicon", *sys.argv[1:]])
