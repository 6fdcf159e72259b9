import ast

import pytest

from intervalobs.arithmetic import compilation

SOURCES = {
    "top": "from intervalobs.part import (\n    middle,\n)\n",
    "middle": "from intervalobs.part.bottom import VALUE\n",
    "bottom": "VALUE = 1\n",
    "unrelated": "VALUE = 2\n",
}


def forget_sources():
    compilation._source.cache_clear()
    compilation._imports.cache_clear()


@pytest.mark.parametrize("edited", SOURCES)
def test_cache_key_follows_imported_modules(tmp_path, monkeypatch, request, edited):
    request.addfinalizer(forget_sources)
    monkeypatch.setattr(compilation, "_PACKAGE_PARENT", tmp_path)
    folder = tmp_path / "intervalobs" / "part"
    folder.mkdir(parents=True)

    def key(sources):
        for name, text in sources.items():
            (folder / f"{name}.py").write_text(text)
        forget_sources()
        return compilation.source_key("intervalobs.part.top")

    before = key(SOURCES)
    after = key({edited: SOURCES[edited] + "OTHER = 3\n"})
    assert (before == after) == (edited == "unrelated")


def test_kernel_modules_import_only_in_ways_that_the_key_sees():
    paths = (compilation._PACKAGE_PARENT / "intervalobs").rglob("*.py")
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
