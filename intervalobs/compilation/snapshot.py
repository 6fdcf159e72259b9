"""Undo what a kernel has written to its arguments."""

from collections.abc import Iterator
from typing import Any

import numpy as np

_BLOCK_BYTES = 2**20
_MOST_BYTES = 2**28


class Snapshot:
    """Most of a search's room is never touched, and is 0. Such blocks are not copied."""

    def __init__(self, args: tuple[Any, ...]) -> None:
        self._saved: list[tuple[Any, Any]] = []
        for array in _leaves(args):
            if not isinstance(array, np.ndarray) or not array.flags.writeable:
                continue
            if array.nbytes <= _BLOCK_BYTES or not array.flags.c_contiguous:
                self._saved.append((array, array.copy()))
                continue
            memory = array.reshape(-1).view(np.uint8)
            for start in range(0, len(memory), _BLOCK_BYTES):
                block = memory[start : start + _BLOCK_BYTES]
                self._saved.append((block, block.copy() if block.max() else None))

    def restore(self) -> None:
        for array, original in self._saved:
            if original is not None:
                array[...] = original
            elif array.max():
                array[...] = 0


def can_snapshot(args: tuple[Any, ...]) -> bool:
    """A record outside its array can be written to, but is not saved."""
    leaves = list(_leaves(args))
    size = sum(leaf.nbytes for leaf in leaves if isinstance(leaf, np.ndarray))
    return size <= _MOST_BYTES and not any(isinstance(leaf, np.void) for leaf in leaves)


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, tuple):
        for item in value:
            yield from _leaves(item)
    else:
        yield value
