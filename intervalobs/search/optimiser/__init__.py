"""Global minimisation over a box, by branch and bound.

A bound rests on `incumbent`, `derivatives`, `newton`, `pruning`, `best_first`, `relaxed` and
`search`, in that order of reading. With constraints it also rests on `programme`, `existence`,
`lifting`, `tree`, `convexity` and `constrained`, and on an unbounded box, on `unbounded`. It does
not rest on `guessing`.
"""
