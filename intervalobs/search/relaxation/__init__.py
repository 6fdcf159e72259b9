"""Bound the nodes of a tape by linear relaxation, with branch and bound.

`planning` decides which nodes and relations there are. `proving` alone narrows a range, draws a
row or discards a leaf. `guessing` hands it numbers that it would accept from anyone.
"""
