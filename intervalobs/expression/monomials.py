"""Write terms exactly as sums of monomials, and build terms from such sums.

A monomial is a product of powers of atoms, and an atom is any node that is not taken apart. A sum
equals its term wherever the term is defined. It may be defined elsewhere too, as x/x is.
"""

from collections.abc import Sequence
from fractions import Fraction

from intervalobs.expression import operators as ops
from intervalobs.expression.graph import Graph, Term

Power = int | Fraction
Monomial = tuple[tuple[int, Power], ...]
"""Each atom's node and its power, in the order of the nodes."""
Sum = dict[Monomial, Fraction]
"""The coefficient of each monomial. None is 0."""

MOST_NODES = 5000
"""A longer formula is not worth the time that this takes."""

_ONE = Fraction(1)
_MOST_TERMS, _MOST_POWER, _MOST_BITS = 2000, 64, 4000


def times(first: Monomial, second: Monomial, power: Power = 1) -> Monomial:
    """first·second^power."""
    powers = dict(first)
    for atom, own in second:
        powers[atom] = powers.get(atom, 0) + own * power
    return tuple(sorted(pair for pair in powers.items() if pair[1]))


def plus(first: Sum, second: Sum, weight: Power = 1) -> Sum:
    """first + weight·second."""
    total = dict(first)
    for monomial, coefficient in second.items():
        part = coefficient if weight == 1 else weight * coefficient
        total[monomial] = total[monomial] + part if monomial in total else part
        if not total[monomial]:
            del total[monomial]
    return total


def product(first: Sum, second: Sum) -> Sum:
    total: Sum = {}
    for left, a in first.items():
        for right, b in second.items():
            monomial = times(left, right) if left and right else left or right
            part = b if a is _ONE else a if b is _ONE else a * b
            total[monomial] = total[monomial] + part if monomial in total else part
    return {monomial: coefficient for monomial, coefficient in total.items() if coefficient}


def _is_short(value: Sum) -> bool:
    sizes = (c.numerator.bit_length() + c.denominator.bit_length() for c in value.values())
    return all(size <= _MOST_BITS for size in sizes)


class Expander:
    """Takes terms apart. A sum that is a factor stays one atom, unless `multiplies_out`."""

    def __init__(self, graph: Graph, *, multiplies_out: bool = False) -> None:
        self.graph = graph
        self._multiplies_out = multiplies_out
        self.sums: dict[int, Sum] = {}
        """The nodes that have been taken apart. A variable may be given a value here first."""
        self.contents: dict[int, Sum] = {}
        """For an atom that stands for a sum, that sum."""
        self._shapes: dict[object, tuple[int, Fraction]] = {}

    def expand(self, terms: Sequence[Term]) -> list[Sum]:
        for index in self.graph.ancestors(terms):
            if index not in self.sums:
                self.sums[index] = self._expand(index)
        return [self.sums[term.index] for term in terms]

    def _expand(self, index: int) -> Sum:
        op, left, right, exponent = self.graph.nodes[index]
        exact = Term(self.graph, index).exact
        if exact is not None:
            return {(): exact} if exact else {}
        if op <= ops.VARIABLE:
            return {((index, 1),): _ONE}
        x, y = self.sums[left], self.sums[right]
        if op in (ops.ADD, ops.SUBTRACT):
            return plus(x, y, 1 if op == ops.ADD else -1)
        if op == ops.NEGATE:
            return plus({}, x, -1)
        if _is_short(x) and _is_short(y):
            if op == ops.MULTIPLY:
                return self._multiply(x, y)
            if op == ops.DIVIDE and y:
                return self._multiply(x, self._raise(y, -1))
            if op == ops.INTEGER_POWER and x and abs(exponent) <= _MOST_POWER:
                return self._raise(x, exponent)
        base, other = self.build(x), self.build(y)
        power = Fraction(1, 2) if op == ops.SQRT else other.exact if op == ops.REAL_POWER else None
        if power is not None and power.denominator > 1 and base.exact is None:
            # The base is at least 0 wherever this is defined, so its powers may be added.
            return {((base.index, power),): _ONE}
        return {((self.graph.apply(op, base, other, exponent).index, 1),): _ONE}

    def _is_multiplied_out(self, factor: Sum, other: Sum) -> bool:
        is_small = len(factor) * len(other) <= _MOST_TERMS
        return (len(other) == 1 and () in other) or (self._multiplies_out and is_small)

    def _multiply(self, x: Sum, y: Sum) -> Sum:
        if self._is_multiplied_out(x, y) or self._is_multiplied_out(y, x):
            return product(x, y)
        return product(self.as_monomial(x), self.as_monomial(y))

    def _raise(self, x: Sum, exponent: int) -> Sum:
        if len(x) > 1 and exponent > 0 and self._multiplies_out:
            result = x
            for _ in range(exponent - 1):
                result = self._multiply(result, x)
            return result
        ((monomial, coefficient),) = self.as_monomial(x).items()
        if any(abs(Fraction(power)) * abs(exponent) > _MOST_POWER**2 for _, power in monomial):
            return {(((self.build(x) ** exponent).index, 1),): _ONE}
        return {times((), monomial, exponent): coefficient**exponent}

    def as_monomial(self, value: Sum) -> Sum:
        """The same value with at most one term. Multiples of one sum share an atom."""
        if len(value) <= 1:
            return value
        monomials = sorted(value)
        lead = value[monomials[0]]
        shape = tuple((m, (value[m] / lead).as_integer_ratio()) for m in monomials)
        if shape not in self._shapes:
            self._shapes[shape] = self.build(value).index, lead
            self.contents[self._shapes[shape][0]] = value
        atom, first_lead = self._shapes[shape]
        return {((atom, 1),): lead / first_lead}

    def build(self, value: Sum) -> Term:
        """A term in which equal monomials are one node."""
        total = None
        # The constant comes last, so that sums which differ only in it share the rest.
        for monomial in sorted(value, key=lambda monomial: (not monomial, monomial)):
            coefficient, term = value[monomial], self.build_monomial(monomial)
            if total is not None and coefficient == -1:
                total = total - term
            else:
                term = term if coefficient == 1 else term * coefficient
                total = term if total is None else total + term
        return self.graph.lift(0) if total is None else total

    def build_monomial(self, monomial: Monomial) -> Term:
        """Factors with one argument, as in x·log x, are multiplied first."""
        groups: dict[int, Term] = {}
        divisors = []
        has_dividend = any(power > 0 for _, power in monomial)
        for atom, power in monomial:
            factor = Term(self.graph, atom)
            if power == -1 and has_dividend:
                divisors.append(factor)
                continue
            op, operand, _, _ = self.graph.nodes[atom]
            argument = operand if op >= ops.COPY and operand in groups else atom
            factor = factor if power == 1 else factor**power
            groups[argument] = groups[argument] * factor if argument in groups else factor
        result, *others = groups.values() or [self.graph.lift(1)]
        for factor in others:
            result = result * factor
        for divisor in divisors:
            result = result / divisor
        return result
