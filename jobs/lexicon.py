"""`alignlib lexicon` as a Spark application: spark-submit jobs/lexicon.py CORPUS -o RUN [flags]"""

import sys

from alignlib.cli.main import main

if __name__ == "__main__":
    sys.exit(main(["lexicon", *sys.argv[1:]]))
