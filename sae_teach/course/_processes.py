"""Work on several cores, for the commands that take minutes."""

import os
import signal
from multiprocessing import get_context
from multiprocessing.pool import Pool

from sae_teach._language import current_language, set_language


def worker_pool(workers: int) -> Pool:
    """Each worker has one thread for NumPy and our language, and leaves Ctrl+C to the parent."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    return get_context("spawn").Pool(workers, _start, [current_language()])


def _start(language: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    set_language(language)
