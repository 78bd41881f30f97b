"""`alignlib memory` as a Spark application: spark-submit jobs/memory.py SOURCE TARGET -o RUN"""

import sys

from alignlib.cli.main import run

if __name__ == "__main__":
    run(["memory", *sys.argv[1:]])
