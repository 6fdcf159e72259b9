"""Compiled passes over a tape. `values` has one (lo, hi) row for each node."""

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import ONE, ZERO, Floats, Integers, Pair, get, put
from intervalobs.compilation.decorators import inner, kernel, plain_at_first
from intervalobs.expression import operators as ops


@plain_at_first(seconds=1)
@kernel
def evaluate(code: Integers, values: Floats) -> int:
    """Enclose every node from the leaves; return the least regularity met on the way."""
    regularity = ops.SMOOTH
    for node in range(len(code)):
        op, exponent = code[node, 0], code[node, 3]
        if op > ops.VARIABLE:
            x, y = get(values, code[node, 1]), get(values, code[node, 2])
            put(values, node, ops.value(op, x, y, exponent))
            if op >= ops.DIVIDE:
                regularity = min(regularity, ops.regularity(op, x, y, exponent))
            if op == ops.REAL_POWER and x[0] <= 0.0 and code[code[node, 2], 0] != ops.CONSTANT:
                # Just outside the box the exponent may not be whole, and the power undefined.
                regularity = min(regularity, ops.DEFINED)
    return regularity


@plain_at_first(seconds=1)
@kernel
def fold_constants(code: Integers, values: Floats) -> None:
    """Evaluate once each node that is defined and depends on no variable; make it a constant."""
    for node in range(len(code)):
        op, left, right, exponent = code[node, 0], code[node, 1], code[node, 2], code[node, 3]
        if op > ops.VARIABLE and code[left, 0] == code[right, 0] == ops.CONSTANT:
            x, y = get(values, left), get(values, right)
            if ops.regularity(op, x, y, exponent) > ops.PARTIAL:
                put(values, node, ops.value(op, x, y, exponent))
                code[node, 0] = ops.CONSTANT


@inner
def narrow_operands(code: Integers, values: Floats, node: int) -> bool:
    """Drop the operand values that cannot give this node's range; False if none is left."""
    op, left, right, exponent = code[node, 0], code[node, 1], code[node, 2], code[node, 3]
    for side in range(2 if op < ops.COPY else 1):
        operand = right if side else left
        if code[operand, 0] != ops.CONSTANT:
            x, y = get(values, left), get(values, right)
            narrowed = ops.narrow(op, x, y, exponent, get(values, node), side == 1)
            if pairs.is_empty(narrowed):
                return False
            put(values, operand, narrowed)
    return True


@inner
def narrow_all(code: Integers, values: Floats, evaluated: Floats) -> bool:
    """The backward half of HC4, from each node that is narrower than when it was `evaluated`."""
    for node in range(len(code) - 1, -1, -1):
        op = code[node, 0]
        has_domain = ops.has_domain(op)
        if op <= ops.VARIABLE or not (has_domain or get(values, node) != get(evaluated, node)):
            continue
        if pairs.is_empty(get(values, node)) or not narrow_operands(code, values, node):
            return False
    return True


@inner
def find_slopes(code: Integers, values: Floats, slopes: Floats) -> None:
    """Fill rows 2·node and 2·node + 1 with the node's derivatives by its two operands."""
    for node in range(len(code)):
        if code[node, 0] > ops.VARIABLE:
            x, y = get(values, code[node, 1]), get(values, code[node, 2])
            by_x, by_y = ops.slopes(code[node, 0], x, y, code[node, 3], get(values, node))
            put(slopes, 2 * node, by_x)
            put(slopes, 2 * node + 1, by_y)


@inner
def add_product(table: Floats, row: int, x: Pair, y: Pair) -> None:
    """table[row] += x·y, quickly if a factor is 0 or 1."""
    if x != ZERO and y != ZERO:
        term = x if y == ONE else pairs.multiply(x, y)
        so_far = get(table, row)
        put(table, row, term if so_far == ZERO else pairs.add(so_far, term))


@inner
def clear(table: Floats) -> None:
    for row in range(len(table)):
        put(table, row, ZERO)


@inner
def spread_adjoints(code: Integers, slopes: Floats, adjoints: Floats) -> None:
    """Reverse-mode differentiation: pass each node's adjoint on to its operands."""
    for node in range(len(code) - 1, -1, -1):
        if code[node, 0] > ops.VARIABLE:
            for side in range(2):
                operand = code[node, 1 + side]
                if code[operand, 0] != ops.CONSTANT:
                    add_product(
                        adjoints, operand, get(adjoints, node), get(slopes, 2 * node + side)
                    )


@inner
def find_gradient(code: Integers, slopes: Floats, output: int, adjoints: Floats) -> None:
    """Leave the derivative of `output` by each node in `adjoints`."""
    clear(adjoints)
    put(adjoints, output, ONE)
    spread_adjoints(code, slopes, adjoints)


@inner
def find_tangents(code: Integers, slopes: Floats, variable: int, tangents: Floats) -> None:
    """Leave the derivative of each node by `variable` in `tangents`."""
    clear(tangents)
    put(tangents, variable, ONE)
    for node in range(len(code)):
        if code[node, 0] > ops.VARIABLE:
            for side in range(2):
                operand = code[node, 1 + side]
                add_product(tangents, node, get(tangents, operand), get(slopes, 2 * node + side))


@inner
def find_curvatures(code: Integers, values: Floats, adjoints: Floats, curvatures: Floats) -> None:
    """Fill rows 3·node to 3·node + 2 with the node's second derivatives times its adjoint."""
    for node in range(len(code)):
        second = ZERO, ZERO, ZERO
        if code[node, 0] >= ops.MULTIPLY:
            x, y = get(values, code[node, 1]), get(values, code[node, 2])
            second = ops.curvatures(code[node, 0], x, y, code[node, 3], get(values, node))
        for which in range(3):
            put(curvatures, 3 * node + which, ZERO)
            add_product(curvatures, 3 * node + which, get(adjoints, node), second[which])


@inner
def find_hessian_row(
    code: Integers, slopes: Floats, curvatures: Floats, tangents: Floats, row: Floats
) -> None:
    """Differentiate the adjoints along `tangents`; the variables' entries are a Hessian row."""
    clear(row)
    for node in range(len(code)):
        if code[node, 0] >= ops.MULTIPLY:
            for side in range(2):
                operand = code[node, 1 + side]
                if code[operand, 0] != ops.CONSTANT:
                    for other in range(2):
                        curvature = get(curvatures, 3 * node + side + other)
                        add_product(row, operand, get(tangents, code[node, 1 + other]), curvature)
    spread_adjoints(code, slopes, row)


@plain_at_first(seconds=1)
@kernel
def evaluate_jacobian(
    code: Integers, values: Floats, outputs: Integers, scratch: Floats, jacobian: Floats
) -> int:
    """Evaluate, and enclose the Jacobian if the regularity returned is at least LIPSCHITZ.

    `scratch` needs three rows for each node.
    """
    regularity = evaluate(code, values)
    slopes, tangents = scratch[: 2 * len(code)], scratch[2 * len(code) :]
    find_slopes(code, values, slopes)
    for variable in range(jacobian.shape[1]):
        find_tangents(code, slopes, variable, tangents)
        for row in range(len(outputs)):
            put(jacobian[row], variable, get(tangents, outputs[row]))
    return regularity
