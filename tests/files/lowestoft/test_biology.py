import pytest

from intervalobs import AgeStructuredModel, read_series


@pytest.mark.parametrize(
    ("shares", "time", "expected"),
    [
        ({"pf": 0.3}, None, "that of M (pm) is missing"),
        ({"pm": 0.3}, None, "that of F (pf) is missing"),
        ({"pf": 0, "pm": 0}, {"fishing": 0.3, "mortality": 0.3}, "model's spawning_time is used"),
        ({"pf": 0, "pm": 0}, None, None),
        ({"pf": 0, "pm": 0.3}, None, None),
    ],
)
def test_doubtful_shares_before_spawning_get_a_note(tmp_path, shares, time, expected):
    for name, value in ({"cn": 5} | shares).items():
        code = {"cn": 2, "pf": 7, "pm": 8}[name]
        text = f"Cod\n1 {code}\n2000 2000\n1 2\n1\n{value} {value}\n"
        (tmp_path / f"{name}.dat").write_text(text)
    law = {"law": "constant", "alpha": 1}
    model = AgeStructuredModel(
        [1, 1], mortality=1, recruitment=law, fishing_mortality=(0, 1), spawning_time=time
    )
    notes = []
    read_series(tmp_path, model=model, notify=notes.append)
    found = [expected in note for note in notes if "spawning_time" in note]
    assert found == ([True] if expected else [])
