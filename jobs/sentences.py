"""`alignlib sentences` as a Spark application: spark-submit jobs/sentences.py SOURCE TARGET -o RUN"""

import sys

from alignlib.cli.main import run

if __name__ == "__main__":
    run(["sentences", *sys.argv[1:]])
