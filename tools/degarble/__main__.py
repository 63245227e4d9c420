from degarble.cli.main import run

run()
