"""Settings for every test, the notebooks and doctests included."""

import os
import tempfile

# A progress bar's text depends on the machine's speed, so it could never match a stored output.
os.environ["TQDM_DISABLE"] = "1"

# Lesson 15 must neither read a learner's uploads nor write beside them.
_files = tempfile.TemporaryDirectory()
os.environ["SAE_TEACH_FILES"] = _files.name
