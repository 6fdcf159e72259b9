"""Compile the bytecode of an editable install, which installers leave out.

Under PYTHONDONTWRITEBYTECODE, Python would otherwise parse the package again on every run.
"""

import compileall
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompileEditable(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, object]) -> None:
        if version == "editable":
            compileall.compile_dir(Path(self.root, "intervalobs"), quiet=2)
