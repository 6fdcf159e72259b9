"""Copies that an unfinished update may spoil without harm to the original."""

import copy
from collections import deque
from typing import Self

import numpy as np


class Forkable:
    def fork(self) -> Self:
        """A copy with its own containers. The items in them are shared."""
        other = copy.copy(self)
        for name, value in vars(self).items():
            if isinstance(value, Forkable):
                setattr(other, name, value.fork())
            elif isinstance(value, list | deque | dict | set | np.ndarray):
                setattr(other, name, value.copy())
        return other
