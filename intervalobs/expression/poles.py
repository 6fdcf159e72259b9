"""Rewrite a function so that its enclosures stay finite beside poles and the edges of its domain.

Intervals make nothing of 0·∞, ∞ - ∞ and 0/0. Each rewriting keeps the value wherever the function
is defined: it takes out a common factor, or clamps a term between bounds that it never passes.
"""

import math
from fractions import Fraction

from intervalobs.arithmetic.interval import Interval
from intervalobs.expression import operators as ops
from intervalobs.expression.derivatives import differentiate
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Term
from intervalobs.expression.monomials import MOST_NODES, Expander, Monomial, Power, Sum, times

_HIGHEST_ORDER = 4
_TAYLOR_TERMS = 3


def tame_poles(function: TracedFunction, box: Interval) -> TracedFunction:
    """The same function on the box, with the same domain."""
    if len(function.tape.code) > MOST_NODES or function.enclose(box)[1] > ops.PARTIAL:
        return function
    tamer = Tamer(function, box, closes_edges=False)
    outputs = [tamer.build(value) for value in tamer.expand(function.outputs)]
    if not tamer.has_acted:
        return function
    # Cancelling may have widened the domain, and 0 times a term is defined only where that is.
    pairs = zip(outputs, function.outputs, strict=True)
    return TracedFunction(function.inputs, [new + 0 * old for new, old in pairs])


class Tamer(Expander):
    """Builds terms in the rewritten form, which holds on the box.

    With `closes_edges`, x·log x has an enclosure at 0 too. Its logarithm is then shifted by an
    interval constant that holds 0, so a bound for every value of the constant is still valid.
    """

    def __init__(self, function: TracedFunction, box: Interval, *, closes_edges: bool) -> None:
        super().__init__(function.graph)
        self._closes_edges, self._nudge = closes_edges, self.graph.lift(Interval(0.0, 1e-300))
        self._inputs, self._box = function.inputs, box
        self._ranges: dict[int, tuple[float, float]] = {}
        self.has_acted = False

    def _enclose(self, terms: list[Term]) -> tuple[Interval, int]:
        return TracedFunction(self._inputs, terms).enclose(self._box)

    def _range(self, node: int) -> tuple[float, float]:
        if node not in self._ranges:
            values = self._enclose([Term(self.graph, node)])[0]
            self._ranges[node] = values.lo[0], values.hi[0]
        return self._ranges[node]

    def _may_vanish(self, node: int) -> bool:
        lo, hi = self._range(node)
        return lo <= 0 <= hi

    def _inside_log(self, atom: int) -> tuple[Monomial, Fraction]:
        """If the atom is the logarithm of what may be 0 or unbounded, that; else the constant 1."""
        op, operand, _, _ = self.graph.nodes[atom]
        if op != ops.LOG or all(map(math.isfinite, self._range(atom))):
            return (), Fraction(1)
        (value,) = self.expand([Term(self.graph, operand)])
        return next(iter(self.as_monomial(value).items()), ((), Fraction(1)))

    def _poles(self, monomial: Monomial) -> set[int]:
        """The atoms at whose zero some factor is infinite."""
        found = {atom for atom, power in monomial if power < 0}
        for atom, _ in monomial:
            found.update(inner for inner, _ in self._inside_log(atom)[0])
        return {atom for atom in found if self._may_vanish(atom)}

    def _is_multiplied_out(self, factor: Sum, other: Sum) -> bool:
        """x·(1 + log x) is opened, so that x meets its logarithm."""
        if super()._is_multiplied_out(factor, other):
            return True
        if len(factor) < 2 or len(other) != 1:
            return False
        zeros = {atom for atom, power in next(iter(other)) if power > 0}
        return any(zeros & self._poles(monomial) for monomial in factor)

    def _expand(self, index: int) -> Sum:
        op, base, exponent, _ = self.graph.nodes[index]
        if op == ops.LOG1P and self._range(base)[0] <= -1:
            return self.expand([(1 + Term(self.graph, base)).log()])[0]
        if op != ops.REAL_POWER or self._range(base)[0] != 0:
            return super()._expand(index)
        power = self.sums[exponent]
        if not power or () in power:
            return super()._expand(index)
        # For x >= 0 and y = c·x, x^y is 1 at 0 and else exp(y·log x), where x·log x > -√x.
        x = self.as_monomial(self.sums[base])
        y = self.as_monomial(power)
        if not x or x.keys() != y.keys() or (ratio := sum(y.values()) / sum(x.values())) <= 0:
            return super()._expand(index)
        self.has_acted = True
        floor = (Term(self.graph, base).sqrt() * (-2 * ratio)).exp()
        return {((Term(self.graph, index).maximum(floor).index, 1),): Fraction(1)}

    def build(self, value: Sum) -> Term:
        """Where terms are infinite together, the fastest is taken out: 1/x² - 1/x = (1 - x)/x²."""
        poles = {monomial: self._poles(monomial) for monomial in value} if len(value) > 1 else {}
        for atom in sorted(set().union(*poles.values())):
            group = [monomial for monomial in value if atom in poles[monomial]]
            least = min(dict(monomial).get(atom, 0) for monomial in group)
            if len(group) > 1 and least < 0:
                return self._factor(value, group, atom, least)
        logs = {atom for m in poles for atom, _ in m if self._inside_log(atom)[0]}
        for atom in sorted(logs):
            group = [monomial for monomial in value if dict(monomial).get(atom, 0) > 0]
            powers = {dict(monomial)[atom] for monomial in group}
            if len(powers) > 1:
                return self._factor(value, group, atom, min(powers))
        return super().build(value)

    def _factor(self, value: Sum, group: list[Monomial], atom: int, power: Power) -> Term:
        self.has_acted = True
        common: Monomial = ((atom, power),)
        inside = self.build({times(monomial, common, -1): value[monomial] for monomial in group})
        rest = {monomial: c for monomial, c in value.items() if monomial not in group}
        return self.build_monomial(times(common, ((inside.index, 1),))) + self.build(rest)

    def build_monomial(self, monomial: Monomial) -> Term:
        for atom, power in monomial:
            found = self._tame_log(monomial, atom, power) or self._tame_ratio(monomial, atom, power)
            if found:
                self.has_acted = True
                term, rest = found
                return term * self.build_monomial(rest)
        return super().build_monomial(monomial)

    def _tame_log(self, monomial: Monomial, log: int, power: Power) -> tuple[Term, Monomial] | None:
        """Clamp u^a·log(m)^k, where u is a factor of m. Returns that, and the other factors.

        |log m| < max(m^δ, m^-δ)/δ for any δ > 0. With kδ small, u^a outweighs m^±kδ.
        """
        inside, coefficient = self._inside_log(log)
        powers = dict(monomial)
        zeros = [(u, b) for u, b in inside if powers.get(u, 0) > 0 and self._may_vanish(u)]
        if not zeros or power < 0 or power != int(power):
            return None
        share = min(abs(Fraction(powers[u], 2 * b)) for u, b in zeros)
        own: Monomial = tuple((u, powers[u]) for u, _ in zeros)
        sizes = []
        for exponent in (-share, share):
            size = self.graph.lift(abs(coefficient)) ** exponent * (power / share) ** int(power)
            for u, b in times(own, inside, exponent):
                base = Term(self.graph, u)
                size = size * (base if self._range(u)[0] >= 0 else abs(base)) ** b
            sizes.append(size)
        # The first size serves where m < 1 and the second where m > 1, which may tell the sign.
        below, above = sizes
        if power % 2 == 0 or any(self._range(u)[0] < 0 for u, _ in own):
            below = above = below + above
        logarithm = Term(self.graph, log)
        if self._closes_edges:
            m = Term(self.graph, self.graph.nodes[log][1])
            logarithm = (m + 0 * m.sqrt() + self._nudge).log()
        term = (super().build_monomial(own) * logarithm**power).maximum(-below).minimum(above)
        return term, times(monomial, times(own, ((log, power),)), -1)

    def _tame_ratio(
        self, monomial: Monomial, atom: int, power: Power
    ) -> tuple[Term, Monomial] | None:
        """Clamp N/u^k to its Taylor series, where u is linear in one variable and N is 0 too."""
        if not (-_HIGHEST_ORDER <= power < 0 and power == int(power) and self._may_vanish(atom)):
            return None
        line = self.contents.get(atom, {((atom, 1),): Fraction(1)})
        places = [i for i, x in enumerate(self._inputs) if {*line} - {()} == {((x.index, 1),)}]
        if not places:
            return None
        place, order = places[0], -int(power)
        variable = self._inputs[place]
        slope = line[((variable.index, 1),)]
        root = -line.get((), 0) / slope
        top = tuple(
            (other, own)
            for other, own in monomial
            if own > 0 and variable.index in self.graph.ancestors([Term(self.graph, other)])
        )
        derivatives = [super().build_monomial(top)]
        is_inside = self._box.lo[place] <= root <= self._box.hi[place]
        if not top or not is_inside or self._enclose(derivatives)[1] < ops.SMOOTH:
            return None
        if any(self.graph.nodes[i][0] == ops.SINHC for i in self.graph.ancestors(derivatives)):
            return None  # It has no derivative as a term.
        at_root = [self.graph.lift(root) if x is variable else x for x in self._inputs]
        series = []
        for k in range(order + _TAYLOR_TERMS):
            value = TracedFunction(self._inputs, derivatives[-1:]).replay(at_root, self.graph.lift)
            if k < order and self._enclose(value)[0][0] != Interval(0.0):
                return None
            series.append(value[0] / math.factorial(k))
            derivatives += differentiate(derivatives[-1:], [variable], [1])
        last, regularity = self._enclose(derivatives[-1:])
        most = abs(last).hi[0]
        if regularity == ops.PARTIAL or not most < math.inf:
            return None
        # Lagrange's remainder, doubled so that the clamp is seldom touched.
        offset = variable - root
        radius = abs(offset) ** _TAYLOR_TERMS * (2 * Fraction(most) / math.factorial(len(series)))
        centre = self.graph.lift(0)
        for coefficient in reversed(series[order:]):
            centre = centre * offset + coefficient
        term = (derivatives[0] / offset**order).maximum(centre - radius).minimum(centre + radius)
        return term / slope**order, times(monomial, times(top, ((atom, power),)), -1)
