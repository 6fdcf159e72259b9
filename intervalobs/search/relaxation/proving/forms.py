"""Write each linear node as an affine form in the LP's columns.

The node equals its form exactly, for some coefficients and offset inside the intervals found.
"""

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import ONE, ZERO, Floats, Integers, Pair, get, put
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inner
from intervalobs.expression import operators as ops
from intervalobs.search.relaxation.planning.plan import COLUMN, FIXED, LINEAR, Sums
from intervalobs.search.relaxation.workspace import Forms

_PAST_THE_END = 2**62


@inner
def _weights(code: Integers, role: Integers, ranges: Floats, node: int) -> tuple[Pair, Pair]:
    """The constants by which a linear node multiplies its operands. An unused one gets 0."""
    op, left, right = code[node, 0], code[node, 1], code[node, 2]
    if op == ops.MULTIPLY:
        return (ZERO, get(ranges, left)) if role[left] == FIXED else (get(ranges, right), ZERO)
    if op == ops.DIVIDE:
        return pairs.divide(ONE, get(ranges, right)), ZERO
    if op in (ops.ADD, ops.SUBTRACT):
        return ONE, ONE if op == ops.ADD else pairs.negate(ONE)
    return ONE if op == ops.COPY else pairs.negate(ONE), ZERO


@inner
def _times(weight: Pair, x: Pair) -> Pair:
    if weight == ONE:
        return x
    if x[0] == x[1] and abs(x[0]) < INF and not pairs.is_empty(weight):
        return pairs.scale(x[0], weight)
    return pairs.multiply(weight, x)


@inner
def add_form(forms: Forms, node: int, weight: Pair, totals: Floats) -> Pair:
    """Add weight·node to the totals by column, and return its constant part."""
    for entry in range(forms.start[node], forms.start[node + 1]):
        term = _times(get(forms.coefficient, entry), weight)
        put(totals, forms.column[entry], pairs.add(get(totals, forms.column[entry]), term))
    offset = get(forms.offset, node)
    return ZERO if offset == ZERO else pairs.multiply(weight, offset)


@inner
def _build_sum(forms: Forms, node: int, terms: Integers, weights: Floats, totals: Floats) -> int:
    """`totals` has room for each column's coefficient. Returns the end of the node's entries."""
    for column in range(len(totals)):
        put(totals, column, ZERO)
    shift = ZERO
    for k in range(len(terms)):
        if weights[k] != 0.0:
            shift = pairs.add(shift, add_form(forms, terms[k], (weights[k], weights[k]), totals))
    put(forms.offset, node, shift)
    end = int(forms.start[node])
    for column in range(len(totals)):
        if get(totals, column) != ZERO:
            forms.column[end] = column
            put(forms.coefficient, end, get(totals, column))
            end += 1
    return end


@inner
def build_forms(
    code: Integers, role: Integers, sums: Sums, ranges: Floats, forms: Forms, scratch: Floats
) -> None:
    start, column, coefficient, offset = forms
    first_sum = len(code) - len(sums.weights)
    end = columns = 0
    for node in range(len(code)):
        start[node] = end
        put(offset, node, get(ranges, node) if role[node] == FIXED else ZERO)
        if node >= first_sum:
            weights = sums.weights[node - first_sum]
            end = _build_sum(forms, node, sums.terms, weights, scratch[:columns])
        elif role[node] == COLUMN:
            column[end] = columns
            put(coefficient, end, ONE)
            end += 1
            columns += 1
        elif role[node] == LINEAR:
            left, right = code[node, 1], code[node, 2]
            by_left, by_right = _weights(code, role, ranges, node)
            shifts = _times(by_left, get(offset, left)), _times(by_right, get(offset, right))
            put(offset, node, pairs.add(shifts[0], shifts[1]))
            # Merge the two operands' entries, which are in the order of their columns.
            i, i_end = start[left], start[left if by_left == ZERO else left + 1]
            j, j_end = start[right], start[right if by_right == ZERO else right + 1]
            while i < i_end or j < j_end:
                in_left = column[i] if i < i_end else _PAST_THE_END
                in_right = column[j] if j < j_end else _PAST_THE_END
                total = ZERO
                if in_left <= in_right:
                    total = _times(by_left, get(coefficient, i))
                    i += 1
                if in_right <= in_left:
                    total = pairs.add(total, _times(by_right, get(coefficient, j)))
                    j += 1
                column[end] = min(in_left, in_right)
                put(coefficient, end, total)
                end += 1
    start[len(code)] = end
