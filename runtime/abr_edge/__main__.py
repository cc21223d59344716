import sys

from abr_edge.cli import main

if __name__ == "__main__":
    sys.exit(main())
