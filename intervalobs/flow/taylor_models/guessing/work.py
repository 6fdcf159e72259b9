"""What a course costs. It is counted and never timed, so that results do not vary."""

from intervalobs.flow.taylor_models.basis import Basis
from intervalobs.flow.taylor_models.programme import Programme

# For bounding one polynomial.
FEW_BOXES, MOST_BOXES = 6, 2000


class Work:
    """Counts what a course does, in the time of about one step of the other methods."""

    def __init__(self, programme: Programme, basis: Basis) -> None:
        terms, calls = len(basis.grades), len(programme.calls)
        products = programme.product_count * len(basis.left)
        self._a_step = 6 + calls + products / 1000 + len(programme.code) * terms / 1000
        self._a_fit = 1 + calls + len(programme.code) / 50
        self._a_stop = 2 + len(programme.rates) * terms / 4000
        self._an_evaluation = terms / 1500
        self.steps = self.fits = self.stops = 0

    def boxes(self, work_left: float, times_left: int) -> int:
        """For one bound, so that the hard ones leave enough work to reach the last time."""
        affordable = work_left / (times_left + 10) / (12 * self._an_evaluation)
        return int(min(max(affordable, FEW_BOXES), MOST_BOXES))

    def total(self, evaluations: int) -> float:
        return (
            self.steps * self._a_step
            + self.fits * self._a_fit
            + self.stops * self._a_stop
            + evaluations * self._an_evaluation
        )
