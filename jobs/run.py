"""Any alignlib command as a Spark application: spark-submit jobs/run.py COMMAND [flags]"""

from alignlib.cli.main import run

if __name__ == "__main__":
    run()
