import dataclasses
import hashlib
import html
import re
import sys

import numpy as np
import pytest

from intervalobs import __version__
from intervalobs.estimation.result import Statuses
from intervalobs.reports.page import write_report


def test_the_page_is_complete_self_contained_and_inert(awkward_result, tmp_path):
    model, text = tmp_path / "a&b.toml", "</pre><script>{{ 7 * 7 }}</script>"
    model.write_text(text)
    words = {"title": text, "summary": [text], "command": text, "notes": [text]}
    write_report(awkward_result, tmp_path / "r.html", [model], **words, options={text: text})
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert page.count(html.escape(text)) == 8
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^"]*)', page)} == {"data:", "#assu"}
    digest = hashlib.sha256(model.read_bytes()).hexdigest()
    for part in (digest, __version__, "a&amp;b", "[0.1, 0.3334]", "@SUM", "2000 is proved wrong"):
        assert part in page


def test_a_notebook_shows_text_as_text_and_shortens_long_tables(awkward_result):
    assert "<script" not in awkward_result._repr_html_()
    long = dataclasses.replace(
        awkward_result,
        times=np.arange(300),
        bounds=np.tile(awkward_result.bounds, (100, 1, 1)),
        status=Statuses(awkward_result.status * 100),
    )
    assert "240 more times" in long._repr_html_()
    assert "[0.1, 0.3334]" in long._repr_html_()


def test_a_frame_holds_the_exact_bounds(awkward_result, monkeypatch):
    frame = awkward_result.to_frame()
    assert frame.iloc[3].tolist() == [2001, "<script>x</script>", -2 / 3, 0, "budget"]
    assert frame["lower"].isna().tolist() == [False] * 4 + [True] * 2
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        awkward_result.to_frame()
