import sys

from r2dt.cli import main

sys.exit(main())
