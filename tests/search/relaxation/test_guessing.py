"""Guesses cost only tightness: each is replaced by garbage, and the truth is never lost."""

import inspect
import math
import re
from pathlib import Path
from random import Random

import numpy as np
import pytest

import intervalobs as iob
from intervalobs.search.relaxation import proving, workspace
from intervalobs.search.relaxation.guessing import (
    lines,
    narrowing,
    progress,
    scaling,
    simplex,
    splitting,
)
from tests.search.relaxation.watched import logistic_map, search_under_watch
from tests.strategies import examples

MODULES = {
    module.__name__.rpartition(".")[2]: module
    for module in (lines, narrowing, progress, scaling, simplex, splitting)
}
# What each guess returns: i is an index, f a float and b a truth value.
GUESSES = {
    "simplex": {
        "simplex.solve": "iif",
        "scaling.scale_rows": "i",
        "simplex.start": "",
        "simplex.distrust_factors": "",
    },
    "local search": {
        "progress.take_lp_point": "b",
        "progress.search_from_lp_point": "",
        "progress.is_settled": "b",
        "progress.is_attained": "b",
        "progress.goal": "f",
    },
    "branching rules": {
        "splitting.score_nodes": "",
        "splitting.take_best": "i",
        "splitting.split_point": "f",
        "splitting.wants_point": "b",
        "narrowing.forget_points": "",
        "narrowing.is_loose": "b",
        "narrowing.may_move": "b",
        "narrowing.note_point": "",
        "narrowing.begin_round": "",
        "narrowing.note_gain": "",
        "narrowing.is_spent": "b",
    },
    "lines": {
        "lines.measure_gap": "ff",
        "lines.barely_varies": "b",
        "lines.piece_to_split": "i",
        "lines.is_nearly_flat": "b",
        "lines.facets_worth_drawing": "i",
        "lines.chord_slope": "f",
        "lines.choose_slopes": "ii",
    },
}
EVERY_GUESS = {name: shape for group in GUESSES.values() for name, shape in group.items()}
NONSENSE = [0.0, 1e-300, 1e300, -1e300, math.inf, -math.inf, math.nan]
PROVED_FIELDS = [
    "first",
    "second",
    "third",
    "a",
    "b",
    "c",
    "drawn_lo",
    "drawn_hi",
    "proved_lo",
    "proved_hi",
]


def small_stock():
    return iob.AgeStructuredModel(
        [1, 4],
        "0.3",
        "0.2",
        {"law": "ricker", "alpha": 1, "beta": "0.001"},
        prior=[(100, 900)] * 2,
        deviations={"recruitment": (0.8, 1.2), "fishing": (0.7, 1.3)},
    )


def search_both(random):
    logistic = search_under_watch(
        random, logistic_map(), iob.Series(outputs=[None] * 2), 16, is_compiled=False
    )
    return logistic + search_under_watch(
        random, small_stock(), iob.Series([1]), 8, is_compiled=False
    )


def garbage(random, name, shape):
    def number():
        return random.choice(NONSENSE) if random.random() < 0.2 else random.gauss(0, 2)

    makers = {
        "i": lambda: random.choice([-7, -1, 0, 1, 2, random.randrange(30), 10**9]),
        "f": number,
        "b": lambda: random.random() < 0.3,
    }

    def guess(*arguments):
        if name == "simplex.solve":
            lp = arguments[1]
            lp.counters["solves"] += 1
            lp.basis[:] = [random.randrange(-2, len(lp.rows) + 2) for _ in lp.basis]
            for array in (lp.vectors, lp.values):
                array.flat = [number() for _ in array.flat]
        if name == "lines.choose_slopes":
            arguments[-1][:] = [number() for _ in arguments[-1]]
        values = tuple(makers[kind]() for kind in shape)
        return values[0] if len(values) == 1 else values

    return guess


def replace(monkeypatch, name, function):
    module, _, attribute = name.partition(".")
    monkeypatch.setattr(MODULES[module], attribute, function)


def test_the_list_holds_every_guess_that_a_proof_asks_for():
    sources = [path.read_text(encoding="utf-8") for path in Path(proving.__path__[0]).glob("*.py")]
    imported = {
        name
        for text in sources
        for names in re.findall(r"relaxation\.guessing(\S* import .*)", text)
        for name in names.removeprefix(" import ").split(", ")
    }
    assert imported == set(MODULES)
    calls = re.findall(rf"(?<![\w.])((?:{'|'.join(MODULES)})\.\w+)\(", "".join(sources))
    assert set(calls) == set(EVERY_GUESS)


@pytest.mark.parametrize("seed", range(examples(1)))
@pytest.mark.parametrize("group", [*GUESSES, "all"])
def test_garbage_loses_no_true_trajectory(monkeypatch, group, seed):
    random = Random(seed)
    for name, shape in GUESSES.get(group, EVERY_GUESS).items():
        replace(monkeypatch, name, garbage(random, name, shape))
    assert search_both(random)["rows"] > 100


def proved_arrays(argument, name):
    """What a guess is handed that belongs to the proof."""
    if isinstance(argument, workspace.Simplex) and name == "lp":
        return [argument.rows[field] for field in PROVED_FIELDS]
    if isinstance(argument, workspace.Search):
        return [argument.ranges, argument.targets, argument.bounds]
    if isinstance(argument, workspace.Relaxation):
        return [argument.code, argument.relations, argument.drawings, argument.drawn_for]
    if isinstance(argument, workspace.Forms):
        return list(argument)
    return [argument] if name in ("ranges", "pieces") else []


def test_no_guess_writes_to_the_proof(monkeypatch):
    called = set()

    def watched(name, guess):
        parameters = inspect.signature(getattr(guess, "py_func", guess)).parameters

        def call(*arguments):
            called.add(name)
            pairs = zip(arguments, parameters, strict=True)
            arrays = [array for pair in pairs for array in proved_arrays(*pair)]
            before = [np.asarray(array).tobytes() for array in arrays]
            result = guess(*arguments)
            assert before == [np.asarray(array).tobytes() for array in arrays], name
            return result

        return call

    for name in EVERY_GUESS:
        module, _, attribute = name.partition(".")
        replace(monkeypatch, name, watched(name, getattr(MODULES[module], attribute)))
    search_both(Random(1))
    assert len(called) >= 15
