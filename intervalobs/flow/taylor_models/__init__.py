"""Follow a wide box as a polynomial in its start, plus a proved remainder (Berz and Makino, 1998).

A set is P(ξ) + r·η. Each ξ in [-1, 1]^m stands for one start, and η lies in a zonotope inside
[-1, 1]^n. A step finds a polynomial in time, ξ and η in floats, and proves how far it is from
solving the equation.
"""
