"""Is there a point at which some terms all lie in given ranges?"""

from collections.abc import Sequence

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.expression.graph import Term
from intervalobs.expression.tape import flatten
from intervalobs.search.relaxation.planning.planner import make_plan
from intervalobs.search.relaxation.solver import seek_low_point

Limit = tuple[Term, Interval]


def seek_point(
    variables: Sequence[Term], limits: Sequence[Limit], budget: int, free: Sequence[Term] = ()
) -> Floats | None:
    """None if it is proved that there is no such point; otherwise a guess at its `variables`.

    Every variable needs a limit. A `free` one is of no interest in itself.
    """
    terms = [term for term, _ in limits]
    tape = flatten(variables[0].graph, variables, terms)
    for row, (_, limit) in zip(tape.rows(terms), limits, strict=True):
        lo, hi = tape.ranges[row]
        tape.ranges[row] = max(lo, limit.lo), min(hi, limit.hi)
    hidden = set(tape.rows(free).tolist())
    rows = tape.rows(variables)
    plan = make_plan(tape.code, {*rows.tolist(), *tape.rows(terms).tolist()} - hidden, hidden)
    return seek_low_point(plan, tape.ranges, int(rows[0]), rows, budget)
