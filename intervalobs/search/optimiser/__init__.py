"""Global minimisation over a box, by branch and bound.

A bound rests on `incumbent`, `derivatives`, `newton`, `pruning`, `best_first` and `relaxed`, in
that order of reading. It does not rest on `guessing`.
"""
