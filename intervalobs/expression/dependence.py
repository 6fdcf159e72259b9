"""Prove exactly that some equations follow from others."""

from collections.abc import Sequence
from fractions import Fraction

from intervalobs.expression.graph import Term
from intervalobs.expression.monomials import Expander, Monomial, Sum, plus, product, times

_MOST_MULTIPLES = 300


def follow_from(claims: Sequence[Term], given: Sequence[Term], fixed: dict[int, float]) -> bool:
    """True if each claim is 0 wherever all are defined and the given terms are 0.

    `fixed` has the values of some variables, by node. False means not proved.
    """
    expander = Expander(claims[0].graph, multiplies_out=True)
    expander.sums |= {node: {(): Fraction(x)} if x else {} for node, x in fixed.items()}
    zeros, wanted = expander.expand(given), expander.expand(claims)
    span = _Span()
    for zero in zeros:
        span.add(zero)
    wanted = [claim for claim in wanted if span.remainder(claim)]
    # Any multiple of 0 is 0. These are the ones that could cancel a term of a claim.
    pairs = {
        (k, times(target, monomial, -1))
        for claim in wanted
        for target in claim
        for k, zero in enumerate(zeros)
        for monomial in zero
    }
    usable = [(k, factor) for k, factor in pairs if factor and _is_polynomial(factor)]
    for k, factor in sorted(usable)[:_MOST_MULTIPLES]:
        span.add(product(zeros[k], {factor: Fraction(1)}))
    return not any(span.remainder(claim) for claim in wanted)


def opposite_pairs(terms: Sequence[Term]) -> list[tuple[int, int]]:
    """The places of terms that are negative multiples of each other. None is in two pairs."""
    sums = Expander(terms[0].graph, multiplies_out=True).expand(terms)
    waiting: dict[frozenset[Monomial], list[int]] = {}
    pairs = []
    for place, value in enumerate(sums):
        alike = waiting.setdefault(frozenset(value), [])
        for other in alike:
            ratios = {value[monomial] / sums[other][monomial] for monomial in value}
            if len(ratios) == 1 and max(ratios) < 0:
                alike.remove(other)
                pairs.append((other, place))
                break
        else:
            alike.append(place)
    return pairs


def _is_polynomial(monomial: Monomial) -> bool:
    """Such a factor is defined wherever its atoms are."""
    return all(power > 0 and power == int(power) for _, power in monomial)


class _Span:
    """The linear combinations of some sums, by Gaussian elimination in fractions."""

    def __init__(self) -> None:
        self._rows: dict[Monomial, Sum] = {}
        """Each row, by a monomial that no later row has."""

    def remainder(self, value: Sum) -> Sum:
        for pivot, row in self._rows.items():
            if pivot in value:
                value = plus(value, row, -value[pivot] / row[pivot])
        return value

    def add(self, value: Sum) -> None:
        if rest := self.remainder(value):
            self._rows[max(rest)] = rest
