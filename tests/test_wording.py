import tomllib

import pytest

from intervalobs.wording import setting, spelled_for


@pytest.mark.parametrize(
    ("keyword", "value", "python", "flags"),
    [
        ("decimal", "comma", 'decimal="comma"', "--decimal comma"),
        ("effort_range", ("1", "2"), "effort_range=(1, 2)", "--effort-range 1,2"),
        ("ignore", ["a", "b"], 'ignore=["a", "b"]', "--ignore a --ignore b"),
        ("columns", {"catch": "Fänge"}, 'columns={"catch": "Fänge"}', "--column catch=Fänge"),
    ],
)
def test_a_setting_is_written_as_its_reader_would_write_it(keyword, value, python, flags):
    with spelled_for("command line"):
        assert setting(keyword, value) == flags
    assert setting(keyword, value) == python
    with spelled_for("job list"):
        saved = tomllib.loads(setting(keyword, value))
    assert saved == {"read": {keyword: [1, 2] if isinstance(value, tuple) else value}}
