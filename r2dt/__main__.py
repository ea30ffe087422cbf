import sys

from r2dt.cli import main

if __name__ == "__main__":
    sys.exit(main())
