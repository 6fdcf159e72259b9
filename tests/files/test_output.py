import os
from pathlib import Path

import pytest

from intervalobs import InputError
from intervalobs.files.output import check_outputs, write_atomically


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "out.csv"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match=r"out\.csv: .*No space left"):
        write_atomically(path, "new")
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_permissions_are_those_of_an_ordinary_write(tmp_path):
    ordinary, atomic = tmp_path / "ordinary", tmp_path / "atomic"
    ordinary.touch()
    write_atomically(atomic, "new")
    assert atomic.stat().st_mode == ordinary.stat().st_mode
    for path in (ordinary, atomic):
        path.chmod(0o600)
    write_atomically(atomic, "newer")
    assert atomic.stat().st_mode == ordinary.stat().st_mode


@pytest.mark.skipif(os.name != "posix", reason="needs links and named pipes")
def test_links_and_pipes_are_written_through(tmp_path):
    link, pipe = tmp_path / "link", tmp_path / "pipe"
    link.symlink_to("target")
    write_atomically(link, "text")
    assert (tmp_path / "target").read_text() == "text"
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_atomically(pipe, "text")
        assert reader.read() == "text"


@pytest.mark.parametrize(
    ("outputs", "message"),
    [
        (["."], "is a folder"),
        (["nowhere/out.csv"], "there is no folder"),
        (["./in.csv"], "also an input"),
        (["out.png", "out.png"], "also another output"),
    ],
)
def test_bad_destinations_are_refused(tmp_path, monkeypatch, outputs, message):
    monkeypatch.chdir(tmp_path)
    Path("in.csv").touch()
    with pytest.raises(InputError, match=message):
        check_outputs(outputs, [tmp_path / "in.csv"])
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]
