"""`python -m bench COMMAND`."""

import sys
from pathlib import Path

if __name__ == "__main__":
    # `-m` puts the checkout first, where its source would hide the installed, compiled pikos.
    checkout = Path(__file__).resolve().parent.parent
    sys.path.append(str(checkout))
    sys.path.sort(key=lambda entry: Path(entry).resolve() == checkout)

    from bench.commands import main

    sys.exit(main(sys.argv[1:]))
