"""Seeding the global generators `random` and `np.random`, which libraries such as DEAP use."""

import hashlib
import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np


@contextmanager
def seeded_globals(*origin: object) -> Iterator[None]:
    """Seed the global generators from the `repr` of `origin`, and restore them after the block."""
    python_state = random.getstate()
    numpy_state = np.random.get_state(legacy=False)  # noqa: NPY002
    digest = hashlib.sha256(repr(origin).encode()).digest()
    # Both are Mersenne Twisters, so one seed for the two would give them the same numbers.
    random.seed(digest[:16])
    np.random.seed(int.from_bytes(digest[16:20]))  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)  # noqa: NPY002


def global_state_mark() -> int:
    """A number that stands for the state of the global generator `random`, and does not advance it."""
    _version, words, _spare = random.getstate()
    return hash(words)
