from alignlib.cli.main import run

run()
