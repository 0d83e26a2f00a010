"""`python -m scripts.oracle`."""

import sys

from scripts.oracle.command import main

if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
