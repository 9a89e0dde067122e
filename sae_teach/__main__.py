"""``python -m sae_teach`` is the sae-teach command, for when that is not on the PATH."""

import sys

from sae_teach.course._cli import main

if __name__ == "__main__":
    sys.exit(main())
