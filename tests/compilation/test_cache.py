import ast
import os
import subprocess
import sys

import pytest

from intervalobs.compilation import cache as kernel_cache

SOURCES = {
    "top": "from intervalobs.part import (\n    middle,\n)\n",
    "middle": "from intervalobs.part.bottom import VALUE\n",
    "bottom": "VALUE = 1\n",
    "unrelated": "VALUE = 2\n",
}


def forget_sources():
    kernel_cache.source_of.cache_clear()
    kernel_cache._imports.cache_clear()
    kernel_cache.source_key.cache_clear()


@pytest.mark.parametrize("edited", SOURCES)
def test_cache_key_follows_imported_modules(tmp_path, monkeypatch, request, edited):
    request.addfinalizer(forget_sources)
    monkeypatch.setattr(kernel_cache, "_PACKAGE_PARENT", tmp_path)
    folder = tmp_path / "intervalobs" / "part"
    folder.mkdir(parents=True)

    def key(sources):
        for name, text in sources.items():
            (folder / f"{name}.py").write_text(text)
        forget_sources()
        return kernel_cache.source_key("intervalobs.part.top")

    before = key(SOURCES)
    after = key({edited: SOURCES[edited] + "OTHER = 3\n"})
    assert (before == after) == (edited == "unrelated")


def test_kernel_modules_import_only_in_ways_that_the_key_sees():
    paths = (kernel_cache._PACKAGE_PARENT / "intervalobs").rglob("*.py")
    texts = {path: path.read_text(encoding="utf-8") for path in paths}
    kernels = {
        path: text for path, text in texts.items() if "\n@inner" in text or "\n@kernel" in text
    }
    assert len(kernels) > 10
    for path, text in kernels.items():
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Import | ast.ImportFrom) and "intervalobs" in ast.unparse(node):
                assert isinstance(node, ast.ImportFrom), path
                assert node.col_offset == 0, path


PROGRAM = """
import numpy as np
from intervalobs.arithmetic import loops
from intervalobs.compilation.notices import Notice, on_first

ends = [np.array([x]) for x in (0.1, 0.1, 0.2, 0.2, 0.0, 0.0)]
with on_first(Notice.COMPILING, lambda: print("compiled")):
    loops.add(*ends)
print(ends[4][0], ends[5][0])
"""
SUM = "0.3 0.30000000000000004"


def start(folder, before=""):
    environment = os.environ | {"INTERVALOBS_CACHE_DIR": str(folder)}
    command = [sys.executable, "-c", before + PROGRAM]
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)


def stored_in(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file() and path.suffix != ".lock")


def lines_of(process):
    output = process.communicate()[0]
    assert process.returncode == 0
    return output.splitlines()


def test_first_runs_may_overlap_and_a_damaged_cache_repairs_itself(tmp_path):
    outputs = [lines_of(process) for process in [start(tmp_path) for _ in range(3)]]
    assert sorted(outputs) == [[SUM], [SUM], ["compiled", SUM]]
    entries = stored_in(tmp_path)
    assert len(entries) >= 4
    assert {path.suffix for path in entries} == {".kernel"}
    whole = [path.read_bytes() for path in entries]
    for k, (path, content) in enumerate(zip(entries, whole, strict=True)):
        middle = len(content) // 2
        flipped = content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]
        path.write_bytes([flipped, b"", content[:middle], whole[k - 1]][k % 4])
    assert lines_of(start(tmp_path)) == ["compiled", SUM]
    assert lines_of(start(tmp_path)) == [SUM]


@pytest.mark.skipif(sys.platform == "win32", reason="limits file sizes as POSIX does")
def test_a_cache_with_no_room_is_left_out(tmp_path):
    no_room = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    assert lines_of(start(tmp_path, no_room)) == ["compiled", SUM]
    assert not stored_in(tmp_path)


def test_only_our_own_long_unused_entries_are_pruned(tmp_path):
    old, recent, shared, foreign = (tmp_path / name for name in ("a" * 20, "b" * 20, "c" * 20, "x"))
    for folder in (old, recent, shared, foreign):
        folder.mkdir()
        (folder / "add-0.kernel").touch()
    (shared / "notes.txt").touch()
    for folder in (old, shared, foreign):
        os.utime(folder, (0, 0))
    kernel_cache._prune(tmp_path)
    assert stored_in(tmp_path) == [
        recent / "add-0.kernel",
        shared / "notes.txt",
        foreign / "add-0.kernel",
    ]
