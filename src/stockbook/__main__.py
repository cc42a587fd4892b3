import sys

from stockbook.cli import main

sys.exit(main())
