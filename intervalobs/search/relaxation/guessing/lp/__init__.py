"""The parts of the sparse simplex method in `guessing/simplex.py`."""
