"""Bound nodes of a tape, given ranges for the others, by a verified linear relaxation."""
