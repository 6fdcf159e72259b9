"""Rewrite a programme so that its relaxation is tighter. No feasible point is lost or revalued."""

from collections import defaultdict
from fractions import Fraction

from intervalobs.expression import operators as ops
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Term
from intervalobs.expression.monomials import (
    MOST_NODES,
    Expander,
    Monomial,
    Sum,
    plus,
    product,
    times,
)
from intervalobs.expression.poles import Tamer
from intervalobs.search.optimiser.programme import Programme


def lift(programme: Programme) -> Programme:
    """Equal monomials become one node, and identities between products become equalities."""
    function = programme.function
    if len(function.tape.code) > MOST_NODES:
        return programme
    expander = Expander(function.graph)
    if ops.LOG in function.tape.code[:, 0] or function.enclose(programme.domain)[1] == ops.PARTIAL:
        expander = _LogSplitter(function, programme.domain, closes_edges=True)
    sums = expander.expand(function.outputs)
    monomials = {monomial for value in sums for monomial in value}
    identities = [
        *_opened(expander, monomials),
        *_factored(expander, sums),
        *_multiplied(sums[1 : 1 + programme.equalities], monomials),
    ]
    outputs = [expander.build(value) for value in (sums[0], *identities, *sums[1:])]
    equalities = programme.equalities + len(identities)
    return Programme(TracedFunction(function.inputs, outputs), equalities, programme.domain)


class _LogSplitter(Tamer):
    """Turns x·(c + log(x/y)) into c·x + x·log x - x·log y, whose parts have tighter rows."""

    def _expand(self, index: int) -> Sum:
        op, operand, _, _ = self.graph.nodes[index]
        if op != ops.LOG or len(self.sums[operand]) != 1:
            return super()._expand(index)
        ((monomial, coefficient),) = self.sums[operand].items()
        if coefficient < 0 or any(self._range(atom)[0] < 0 for atom, _ in monomial):
            return super()._expand(index)
        # No factor is negative, so where the product is above 0 and defined, all are above 0.
        factors = [(Term(self.graph, atom), power) for atom, power in monomial]
        if coefficient != 1:
            factors.append((self.graph.lift(coefficient), 1))
        total: Sum = {}
        for factor, power in factors:
            total = plus(total, {((factor.log().index, 1),): Fraction(power)})
        return total

    def _is_multiplied_out(self, factor: Sum, other: Sum) -> bool:
        if super()._is_multiplied_out(factor, other):
            return True
        logs = [self.graph.nodes[atom] for monomial in factor for atom, _ in monomial]
        arguments = {operand for op, operand, _, _ in logs if op == ops.LOG}
        return len(other) == 1 and any(atom in arguments for atom, _ in next(iter(other)))


def _is_product(monomial: Monomial) -> bool:
    return len(monomial) > 1 or any(power != 1 for _, power in monomial)


def _opened(expander: Expander, monomials: set[Monomial]) -> list[Sum]:
    """x·(y + z) = x·y + x·z, if one of those occurs elsewhere."""
    identities = []
    for monomial in sorted(monomials):
        for atom, power in monomial:
            if power == 1 and atom in expander.contents:
                rest = times(monomial, ((atom, 1),), -1)
                opened = product(expander.contents[atom], {rest: Fraction(1)})
                known = [term in monomials for term in opened if _is_product(term)]
                if 2 * sum(known) >= len(known) > 0:
                    identities.append(plus(opened, {monomial: Fraction(-1)}))
    return identities


def _factored(expander: Expander, sums: list[Sum]) -> list[Sum]:
    """x·y + x·z = x·(y + z), whose sum may have a narrower range than its terms suggest."""
    identities = []
    for value in sums:
        cofactors: dict[int, Sum] = defaultdict(dict)
        for monomial, coefficient in value.items():
            if len(monomial) == 2 and all(power == 1 for _, power in monomial):
                for own, other in (monomial, monomial[::-1]):
                    cofactors[own[0]][other,] = coefficient
        for atom, cofactor in cofactors.items():
            if len(cofactor) > 1:
                factor: Sum = {((atom, 1),): Fraction(1)}
                whole = product(expander.as_monomial(cofactor), factor)
                identities.append(plus(product(cofactor, factor), whole, -1))
    return identities


def _multiplied(zeros: list[Sum], monomials: set[Monomial]) -> list[Sum]:
    """A linear equality times a variable, if most of those products occur."""
    atoms = {atom for m in monomials if len(m) == 2 for atom, power in m if power == 1}
    identities = []
    for zero in zeros:
        if any(_is_product(monomial) for monomial in zero):
            continue
        for atom in sorted(atoms):
            factor: Monomial = ((atom, 1),)
            known = [times(monomial, factor) in monomials for monomial in zero if monomial]
            if 2 * sum(known) >= len(known) > 1:
                identities.append(product(zero, {factor: Fraction(1)}))
    return identities
