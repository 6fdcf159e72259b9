from fractions import Fraction

import pytest

from intervalobs import InputError, Range, load_model
from intervalobs.models.continuous import published


def clear_of_the_fold():
    model = published.guiro_2009_stages()
    return model.on_domain(model.scaled_box(1, 50))


@pytest.fixture
def edited(tmp_path, pytestconfig):
    def load(name, old="", new=""):
        text = (pytestconfig.rootpath / "examples" / f"{name}.toml").read_text(encoding="utf-8")
        assert old in text
        (tmp_path / "model.toml").write_text(text.replace(old, new), encoding="utf-8")
        return load_model(tmp_path / "model.toml")

    return load


@pytest.mark.parametrize(
    ("name", "build"),
    [
        ("el-mazoudi-2008", published.el_mazoudi_2008),
        ("el-mazoudi-stabilisation", published.el_mazoudi_stabilisation),
        ("guiro-2008", published.guiro_2008),
        ("guiro-2009-stages", clear_of_the_fold),
        ("guiro-2009-zones", published.guiro_2009_zones),
    ],
)
def test_example_files_are_the_published_models(edited, name, build):
    model, expected = edited(name), build()
    assert (model.parameters, model.domain) == (expected.parameters, expected.domain)
    assert model.effort.limits == expected.effort.limits
    assert getattr(model, "output_kind", None) == getattr(expected, "output_kind", None)


def test_effort_is_a_range_or_a_schedule(edited):
    ranged = edited("guiro-2008", "effort = 1", "effort = { min = 0.1, max = 2 }").effort
    assert ranged.limits == Range(Fraction(1, 10), 2)
    stepped = edited("guiro-2008", "effort = 1", "effort = { times = [0, 5], values = [1, 3] }")
    assert [stepped.effort.at(time) for time in (4.9, 5)] == [1, 3]
    assert stepped.effort.limits == Range(1, 3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("effort = 1", "", "effort is missing"),
        ("effort = 1", "effort = [1, 2]", "effort: write one number"),
        ("effort = 1", "effort = { times = [0], value = [1] }", "did you mean 'values'"),
        ("effort = 1", "effort = { times = 0, values = [1] }", "effort.times: write a list"),
        ("effort = 1", "effort = { times = [1, 0], values = [1, 2] }", "effort.times must rise"),
        ("effort = 1", "effort = 1\noutput = 'weight'", "output 'weight' is unknown"),
        ("ageing", "aging", "did you mean 'ageing'"),
        ("[0, 2.5, 5]", "5", "fecundity: write a list"),
        ("[0, 2.5, 5]", "[0, 5]", "domain.upper has 3 values but needs 2"),
        ("upper", "lower", "domain: give upper"),
        ("upper =", "total = 3\nupper =", "domain: give upper"),
        ("upper =", "total = 3 #", "needs 2 states"),
        ("upper =", "lower = 23\nupper =", r"domain.lower\[2\] = 23 is above"),
    ],
)
def test_faults_name_the_file_and_the_key(edited, old, new, message):
    with pytest.raises(InputError, match=f"model.toml: .*{message}"):
        edited("guiro-2008", old, new)
