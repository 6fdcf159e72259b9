"""SCIP, with one variable for each recruitment, so that only the laws are nonlinear."""

import statistics

import pyscipopt

from benchmarks.measurement import Bounds, Measurement, measure
from benchmarks.window import Window
from tests.search.constrained_problems import PROBLEMS

CPU_CLOCK = 1


def bound_last_state(window: Window, gaps: list[float], seconds_each: float) -> Measurement:
    """Two solves for each age. The answer is the dual bounds, and the box of the points found."""

    def solve():
        model, catches, last = _formulate(window, seconds_each)
        for catch, (least, most) in zip(catches, window.true_catch_ranges, strict=True):
            model.addCons((least / most <= catch / most) <= 1)
        model.setParam("limits/absgap", 1)
        proved, found, is_finished = ([], []), ([], []), True
        for number, gap in zip(last, gaps, strict=True):
            for side, sense in enumerate(("minimize", "maximize")):
                model.setObjective(number / gap, sense)
                model.optimize()
                is_finished &= model.getStatus() in ("optimal", "gaplimit")
                proved[side].append(gap * model.getDualbound())
                found[side].append(gap * model.getPrimalbound() if model.getNSols() else None)
                # The points found so far stay, as incumbents for the next solve.
                model.freeTransform()
        return Bounds(*proved, is_finished), found

    return measure(solve)


def minimize_cost(window: Window, gap: float, seconds: float) -> Measurement:
    # Residuals in hundredths of a catch keep the cost well above the absolute tolerances.
    unit = statistics.mean(window.catch) / 100

    def solve():
        model, catches, _ = _formulate(window, seconds)
        residuals = [model.addVar(lb=None) for _ in catches]
        for residual, catch, reported in zip(residuals, catches, window.catch, strict=True):
            model.addCons(residual == (catch - reported) / unit)
        cost = model.addVar(obj=1)
        model.addCons(cost >= pyscipopt.quicksum(r * r for r in residuals) / 2)
        model.setParam("limits/gap", gap)
        model.optimize()
        is_finished = model.getStatus() in ("optimal", "gaplimit")
        lower, upper = model.getDualbound(), model.getPrimalbound()
        return Bounds([lower * unit**2], [upper * unit**2], is_finished)

    return measure(solve)


def _formulate(window: Window, seconds: float):
    """The dynamics, with every variable scaled to about 1."""
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams({"timing/clocktype": CPU_CLOCK, "limits/time": seconds})
    most_spawning, (least, greatest) = window.most_spawning(), window.recruitment_factor

    def recruit(step, spawning):
        crowding = model.addVar(ub=window.beta * most_spawning[step])
        model.addCons(crowding == window.beta * spawning)
        share = model.addVar(ub=window.most_recruits * window.beta / window.alpha)
        if window.law == "ricker":
            curve = crowding * pyscipopt.exp(-crowding)
        else:
            curve = 1 - (1 + crowding) ** -1
        if least == greatest:
            model.addCons(share == least * curve)
        else:
            # The deviation needs no variable, and so no product.
            nominal = model.addVar(ub=share.getUbOriginal() / greatest)
            model.addCons(nominal == curve)
            model.addCons(share >= least * nominal)
            model.addCons(share <= greatest * nominal)
        return window.alpha / window.beta * share

    start = [most * model.addVar(ub=1) for most in window.prior_upper]
    return model, *window.unroll(start, recruit, window.rates())


def constrained_problems(gap: float, seconds: float) -> Measurement:
    """As for us, the time includes stating a problem. The gap is relative, or absolute at 0."""

    def solve(problem):
        model = pyscipopt.Model()
        model.hideOutput()
        model.setParams({"timing/clocktype": CPU_CLOCK, "limits/time": seconds})
        model.setParams({"limits/gap": gap, "limits/absgap": 0 if problem.minimum else gap})
        variables = [model.addVar(lb=lo, ub=hi) for lo, hi in problem.box]
        cost, limits, zeros = problem.statement(variables, pyscipopt)
        for condition in (*(term <= 0 for term in limits), *(term == 0 for term in zeros)):
            model.addCons(condition)
        if cost.degree() > 1:
            model.addCons(model.addVar(lb=None, obj=1) >= cost)
        else:
            model.setObjective(cost)
        model.optimize()
        is_finished = model.getStatus() in ("optimal", "gaplimit")
        return Bounds([model.getDualbound()], [model.getPrimalbound()], is_finished)

    runs = {name: measure(solve, lambda p=p: (p,)) for name, p in PROBLEMS.items()}
    cpu, wall = zip(*((run.cpu, run.wall) for run in runs.values()), strict=True)
    return Measurement(runs, sum(cpu), sum(wall))
