"""The names and units under which a report shows quantities and columns."""

from typing import NamedTuple

from intervalobs.models.age.model import AgeStructuredModel
from intervalobs.reports.comparison import fishing_ages

CATCH_HEADING = "Catch"


class Label(NamedTuple):
    name: str
    unit: str = ""


def label_of(name: str, model: object) -> Label:
    """Only a stock's names are put into words."""
    if not isinstance(model, AgeStructuredModel):
        return Label(name)
    numbers, biomass = model.units.get("numbers", ""), model.units.get("biomass", "")
    ages = fishing_ages(model)
    span = f"ages {ages[0]} to {ages[-1]}" if len(ages) > 1 else f"age {ages[0]}"
    labels = {f"age_{age}": Label(age_label(age, model), numbers) for age in model.true_ages}
    labels |= {
        model.state_names[0]: Label(f"Recruits at age {model.true_ages[0]}", numbers),
        "total": Label("Total numbers", numbers),
        "spawning": Label("Spawning stock", biomass),
        "biomass": Label("Total biomass", biomass),
        "mean_fishing": Label(f"Mean F, {span}"),
        "catch": Label("Catch", model.units.get("catch", "")),
    }
    return labels.get(name, Label(name))


def age_label(age: int, model: AgeStructuredModel) -> str:
    return f"Age {age}+" if model.plus_group and age == model.true_ages[-1] else f"Age {age}"


def column_groups(model: AgeStructuredModel) -> dict[str, dict[str, Label]]:
    """Every column that the model can use, under the heading of the catch or of its survey."""
    numbers = model.units.get("numbers", "")
    catch = {"catch": Label("Total", model.units.get("catch", ""))}
    catch |= {f"catch_{age}": Label(age_label(age, model), numbers) for age in model.true_ages}
    groups = {CATCH_HEADING: catch}
    for name in model.surveys:
        survey = {f"survey_{name}": Label("Total")}
        survey |= {f"survey_{name}_{age}": Label(age_label(age, model)) for age in model.true_ages}
        groups[f"Survey {name}"] = survey
    return groups
