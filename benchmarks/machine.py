"""The hardware and versions behind a run."""

import os
import platform
from importlib import metadata
from pathlib import Path

PACKAGES = ("numba", "codac", "pyscipopt", "maingopy", "crival", "python-flint", "pyinterval")


def describe_machine() -> str:
    installed = {package.name.lower(): package.version for package in metadata.distributions()}
    versions = ", ".join(f"{name} {installed.get(name, 'missing')}" for name in PACKAGES)
    return (
        f"{os.cpu_count()} cores of {_processor()}, load {os.getloadavg()[0]:.1f}, "
        f"{platform.system()}, Python {platform.python_version()}; {versions}."
    )


def _processor() -> str:
    details = Path("/proc/cpuinfo")
    for line in details.read_text().splitlines() if details.exists() else []:
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.machine()
