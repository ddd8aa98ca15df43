"""Keeping CmdStanPy's log out of the user's console, for our calls only."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

_lock = Lock()
_callers = 0


def _reject(record: logging.LogRecord) -> bool:
    return False


@contextmanager
def quiet_cmdstanpy() -> Iterator[None]:
    """Drop its messages while any of our threads is inside; errors still raise."""
    global _callers
    logger = logging.getLogger("cmdstanpy")
    with _lock:
        _callers += 1
        logger.addFilter(_reject)
    try:
        yield
    finally:
        with _lock:
            _callers -= 1
            if not _callers:
                logger.removeFilter(_reject)
