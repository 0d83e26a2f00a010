"""`python -m scripts.fuzz`."""

import sys

from scripts.fuzz.command import main

if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
