"""`python -m pikos`."""

from pikos.cli.main import run

if __name__ == "__main__":
    run()
