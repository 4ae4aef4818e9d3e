"""``python -m pl_listcolor`` is the ``pl-listcolor`` command."""

import sys

from .cli.commands import main

if __name__ == "__main__":
    sys.exit(main())
