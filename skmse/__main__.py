"""Run the command as ``python -m skmse``."""

import sys

from skmse._cli.main import main

if __name__ == "__main__":
    sys.exit(main())
