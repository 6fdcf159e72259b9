"""MAiNGO, with one variable for each recruitment or in the reduced space of the first state."""

import statistics

import maingopy

from benchmarks.measurement import Bounds, Measurement, measure
from benchmarks.window import Window

SILENT = {
    "loggingDestination": maingopy.LOGGING_NONE,
    "writeResultFile": False,
    "writeCsv": False,
    "writeJson": False,
}


class HorizonCost(maingopy.MAiNGOmodel):
    """j_sh with every variable scaled to [0, 1], and residuals in units of `unit`."""

    def __init__(self, window: Window, unit: float, is_reduced: bool) -> None:
        super().__init__()
        self.window, self.unit, self.is_reduced = window, unit, is_reduced

    def get_variables(self):
        # The last recruitment comes after the last catch, so it needs no variable.
        count = self.window.ages + (0 if self.is_reduced else len(self.window.catch) - 1)
        return [
            maingopy.OptimizationVariable(maingopy.Bounds(0, 1), maingopy.VT_CONTINUOUS, f"z{i}")
            for i in range(count)
        ]

    def evaluate(self, variables):
        window, equalities = self.window, []
        shares = list(variables)[window.ages :]

        def recruit(step, spawning):
            crowding = window.beta * spawning
            if window.law == "ricker":
                curve = maingopy.xexpax(crowding, -1.0)
            else:
                curve = 1 - maingopy.inv(1 + crowding)
            recruits = window.alpha / window.beta * curve
            if step >= len(shares):
                return recruits
            equalities.append(shares[step] - recruits / window.most_recruits)
            return window.most_recruits * shares[step]

        start = [most * variables[age] for age, most in enumerate(window.prior_upper)]
        catches, _ = window.unroll(start, recruit, window.rates())
        result = maingopy.EvaluationContainer()
        result.objective = 0.5 * sum(
            maingopy.sqr((catch - reported) / self.unit)
            for catch, reported in zip(catches, window.catch, strict=True)
        )
        result.eq = equalities
        return result


def minimize_cost(window: Window, gap: float, seconds: float, is_reduced: bool) -> Measurement:
    # Residuals in hundredths of a catch keep the cost well above the absolute tolerances.
    unit = statistics.mean(window.catch) / 100
    options = {**SILENT, "epsilonR": gap, "epsilonA": 1e-9, "maxTime": seconds}
    if window.law == "ricker":
        # In maingopy 0.10.3, propagation through xexpax gives lower bounds above the minimum.
        options["BAB_constraintPropagation"] = False

    def solve():
        model = HorizonCost(window, unit, is_reduced)
        solver = maingopy.MAiNGO(model)
        for name, value in options.items():
            if not solver.set_option(name, value):
                raise ValueError(f"MAiNGO refused the option {name} = {value}")
        is_finished = solver.solve() == maingopy.GLOBALLY_OPTIMAL
        lower, upper = solver.get_final_LBD(), solver.get_objective_value()
        return Bounds([lower * unit**2], [upper * unit**2], is_finished)

    return measure(solve)
