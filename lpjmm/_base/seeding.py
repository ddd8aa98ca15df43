"""Making igraph's results follow a seed."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

import numpy as np

_generator_lock = Lock()


@contextmanager
def seeded(rng: np.random.Generator) -> Iterator[None]:
    """igraph has one generator for the whole process, by default Python's `random`."""
    import igraph

    with _generator_lock:
        igraph.set_random_number_generator(random.Random(int(rng.integers(2**63))))
        try:
            yield
        finally:
            igraph.set_random_number_generator(random)
