"""Settings for every test, the notebooks and doctests included."""

import os

# A progress bar's text depends on the machine's speed, so it could never match a stored output.
os.environ["TQDM_DISABLE"] = "1"
