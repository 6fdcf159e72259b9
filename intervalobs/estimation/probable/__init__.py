"""Bounds that hold with a stated probability. docs/guarantee.md has the argument.

Choose a set of the standard normal errors without looking at a window's readings, and bound the
state over that set. `risk` sizes the set, `window` builds it, and `directions` only guesses.
"""
