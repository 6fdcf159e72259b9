"""crival's interval arrays."""

import operator

import ival

from benchmarks.measurement import Bounds, Measurement, measure
from benchmarks.operands import SAMPLE, draw_operands


def arithmetic(name: str) -> Measurement:
    x, y = (ival.Interval(*ends) for ends in draw_operands())
    operation = (lambda x, _: ival.exp(x)) if name == "exp" else getattr(operator, name)
    run = measure(lambda: operation(x, y))
    lower, upper = run.answer.inf[SAMPLE], run.answer.sup[SAMPLE]
    return run._replace(answer=Bounds(lower.tolist(), upper.tolist(), True))
