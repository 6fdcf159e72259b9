"""Match the columns of a series to a model's surveys and ages."""

from collections.abc import Callable, Iterable

from intervalobs.data.description import (
    ages_by_stem,
    is_catch_at_age_or_index,
    shifted_column,
    split_column,
    survey_of,
)
from intervalobs.data.series import Series, time_label
from intervalobs.errors import InputError
from intervalobs.models.age.columns.plus_group import join_older_ages
from intervalobs.models.age.parameters import StockParameters
from intervalobs.models.age.yearly import YEARLY_NAMES

Notify = Callable[[str], None]


def match_columns(stock: StockParameters, series: Series, notify: Notify) -> Series:
    """The series with only the model's surveys and ages, named as the model names them.

    Matching the result again changes nothing and repeats no note.
    """
    if not series.headings:
        return series
    notes: list[str] = []
    if series.description.is_from_file:
        series = _with_declared_surveys(stock, series, notes.append)
        series = _without_zeros(series, notes.append)
    series = _named_by_model(stock, series, notes.append)
    series = _within_model_ages(stock, series, notes.append)
    series = _without_unseen_ages(stock, series, notes.append)
    _check_surveys(stock, series, notes.append)
    told = series.description.told
    for note in notes:
        if note not in told:
            notify(note)
    return series.described(told=told.union(notes))


def declared_surveys(stock: StockParameters, names: Iterable[str], notify: Notify) -> list[str]:
    """Those of the surveys that the model knows."""
    names = list(dict.fromkeys(names))
    for name in names:
        if name not in stock.surveys:
            notify(f"left out the survey {name}; to use it, add [surveys.{name}] to the model")
    return [name for name in names if name in stock.surveys]


def _with_declared_surveys(stock: StockParameters, series: Series, notify: Notify) -> Series:
    surveys = {column: name for column in series.headings if (name := survey_of(column.lower()))}
    kept = declared_surveys(stock, surveys.values(), notify)
    return series.without_columns({column for column, name in surveys.items() if name not in kept})


def _without_zeros(series: Series, notify: Notify) -> Series:
    """Leave out each 0 that stands for no reading. It would say that no such fish exist."""
    names = set(filter(is_catch_at_age_or_index, series.headings))
    zeros = [
        f"{shifted_column(name, series.description.age_offset)} in {time_label(row.time)}"
        for row in series.rows_with_closing
        for name, reading in row.columns.items()
        if name in names and not reading.value
    ]
    if not zeros:
        return series
    cells = "1 cell" if len(zeros) == 1 else f"{len(zeros)} cells"
    notify(f"read {cells} of 0 as missing, starting with {zeros[0]}")
    return series.with_columns(
        lambda row: {k: v for k, v in row.columns.items() if v.value or k not in names}
    ).with_headings(series.headings)


def _named_by_model(stock: StockParameters, series: Series, notify: Notify) -> Series:
    series = series.by_true_age()
    first = stock.true_ages[0]
    if series.description.catch_is_by_position:
        return _with_catch_from(first, series)
    stated = series.description.first_age
    ages = _stock_ages(series)
    if stock.first_age is not None:
        if stated is None and first != 1 and ages == list(range(1, stock.ages + 1)):
            raise InputError(
                f"the columns have the ages 1 to {stock.ages} but the model has first_age = "
                f"{first}; name them by true age, from catch_{first}, even if that one is empty"
            )
        if stated is not None and ages and min(stated, ages[0]) > first:
            notify(
                f"the data start at age {stated} but the model has first_age = {first}; "
                f"if its youngest class is age {stated}, give first_age = {stated}"
            )
        return series if stated is None else series.described(first_age=first)
    youngest = stated
    if youngest is None:
        # A table may leave ages out, so only ages that the model lacks show where it starts.
        is_shifted = bool(ages) and (ages[0] == 0 or ages[-1] > stock.ages)
        youngest = ages[0] if is_shifted else 1
    if youngest == 1:
        return series
    oldest = ages_by_stem(series.headings).get("catch", ages)[-1]
    count = oldest - youngest + 1
    # Only a table that starts at 0 is sure to start at the model's youngest class.
    if count > stock.ages or (count < stock.ages and stated is None and youngest):
        raise InputError(
            f"the series has the {count} ages {youngest} to {oldest} but the model has "
            f"{stock.ages}; say which they are with first_age in the model, "
            f"as in first_age = {youngest}"
        )
    notify(
        f"the ages start at {youngest} but the model has no first_age, so age {youngest} is "
        f"called age_1 and recruits come from the spawners of one year before; "
        f"add first_age = {youngest} to the model"
    )
    return series.with_age_offset(youngest - 1).described(first_age=youngest)


def _with_catch_from(first: int, series: Series) -> Series:
    def renamed(name: str) -> str:
        return shifted_column(name, first - 1) if split_column(name).stem == "catch" else name

    if first == 1:
        return series
    moved = series.with_columns(lambda row: {renamed(k): v for k, v in row.columns.items()})
    empty = tuple(map(renamed, series.description.empty_columns))
    return moved.described(catch_is_by_position=False, first_age=first, empty_columns=empty)


def _stock_ages(series: Series, *, or_surveys: bool = True) -> list[int]:
    """The ages of the catch and the biology, or else those of the surveys."""
    stems = ages_by_stem(series.headings)
    main = [ages for stem, ages in stems.items() if stem in ("catch", *YEARLY_NAMES)]
    if not main and or_surveys:
        main = list(stems.values())
    return sorted({age for ages in main for age in ages})


def _within_model_ages(stock: StockParameters, series: Series, notify: Notify) -> Series:
    first, last = stock.true_ages[0], stock.true_ages[-1]
    offset = series.description.age_offset
    oldest = max(_stock_ages(series, or_surveys=False), default=last)
    dropped: set[str] = set()

    def drop(stem: str, ages: list[int], reason: str) -> None:
        if ages:
            dropped.update(f"{stem}_{age}" for age in ages)
            notify(f"left out age {', '.join(str(a + offset) for a in ages)} of {stem}: {reason}")

    for stem, age in map(split_column, series.description.plus_columns):
        if age is None or age >= last:
            continue
        if survey_of(stem) is None:
            raise InputError(
                f"the {stem} ends at age {age + offset}, which may hold all older fish, but the "
                f"model has {stock.ages} ages, up to {last + offset}; give the model no older "
                "ages, and check its first_age"
            )
        drop(stem, [age], "it holds older fish too, which the model tells apart")
    for stem, ages in ages_by_stem(series.headings).items():
        drop(stem, [age for age in ages if age < first], "younger than the model's first_age")
        older = [age for age in ages if age > last]
        if older and stem == "catch" and not stock.plus_group:
            raise InputError(
                f"the series has catch_{older[-1] + offset} but the model has {stock.ages} ages; "
                "set plus_group = true, so that older fish join the last, or add ages"
            )
        if not stock.plus_group:
            drop(stem, older, "older than the model's ages")
        elif last not in ages and stem != "catch":
            drop(stem, older, "only a part of the model's plus group")
        elif _stops_short(series, stem, ages[-1], oldest):
            drop(
                stem,
                [age for age in ages if age >= last],
                f"the catch or biology goes on to age {oldest + offset}, so the survey sees only "
                "a part of the model's plus group",
            )
    return join_older_ages(series.without_columns(dropped), last, notify)


def _stops_short(series: Series, stem: str, final: int, oldest: int) -> bool:
    """Whether a survey's final age leaves out older fish that the other data tell apart."""
    column = f"{stem}_{final}"
    is_survey = survey_of(column.lower()) is not None
    return is_survey and final < oldest and column not in series.description.plus_columns


def _without_unseen_ages(stock: StockParameters, series: Series, notify: Notify) -> Series:
    """A catchability of 0 marks an age that is not seen, so its readings measure nothing."""
    reported = {
        name.lower()
        for row in series.rows_with_closing
        for name, reading in row.columns.items()
        if reading.value
    }
    unseen: set[str] = set()
    for name, survey in stock.surveys.items():
        ages = [
            age
            for age, catchability in zip(stock.true_ages, survey.catchability, strict=True)
            if not catchability.max and f"survey_{name}_{age}" in reported
        ]
        if ages:
            unseen.update(f"survey_{name}_{age}" for age in ages)
            shown = ", ".join(str(age + series.description.age_offset) for age in ages)
            notify(
                f"left out age {shown} of survey_{name}: surveys.{name}.catchability is 0 there; "
                "to use the readings, give one above 0"
            )
    if not unseen:
        return series
    return series.without_columns({name for name in series.headings if name.lower() in unseen})


def _check_surveys(stock: StockParameters, series: Series, notify: Notify) -> None:
    for name, survey in stock.surveys.items():
        if survey.kind is None and f"survey_{name}" in map(str.lower, series.headings):
            notify(
                f"the survey {name} is a total index, and is read as numbers of fish; say what it "
                f'measures with kind = "numbers", "biomass" or "spawning" in [surveys.{name}]'
            )
        period = series.description.timings.get(name)
        if period and survey.has_timing and not period.min <= survey.timing.min <= period.max:
            notify(
                f"the survey {name} runs from {float(period.min):g} to {float(period.max):g} of "
                f"the year, but the model's timing of {survey.timing} is used; check it"
            )
