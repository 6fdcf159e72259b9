import platform
import subprocess
import sys

import pytest

# The values of FE_DOWNWARD, FE_UPWARD and FE_TOWARDZERO, in some order.
MODES = {"x86_64": [0x400, 0x800, 0xC00], "aarch64": [0x400000, 0x800000, 0xC00000]}

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or platform.machine() not in MODES,
    reason="the constants for fesetround are only known here for Linux on x86-64 and ARM64",
)

PRELUDE = """
import ctypes, sys
import intervalobs as iob
from intervalobs.errors import RoundingModeError

def under_each_mode(*calls):
    fesetround = ctypes.CDLL("libm.so.6").fesetround
    for mode in sys.argv[1:]:
        for call in calls:
            fesetround(int(mode))
            try:
                call()
                print("answered")
            except RoundingModeError:
                print("refused")
            fesetround(0)
"""


def outcomes(script):
    modes = map(str, MODES[platform.machine()])
    command = [sys.executable, "-c", PRELUDE + script, *modes]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()


def test_every_entry_point_refuses_a_changed_rounding_mode():
    script = """
x, series = iob.Interval([1, 2]), iob.Series(effort=[1], catch=[1])
model = iob.AgeStructuredModel([1, 1], 1, 1, iob.Recruitment("ricker", 1, 1), prior={"upper": 9})
cost = iob.horizon_cost(model, series)
under_each_mode(
    lambda: iob.Interval(1), lambda: x + x, x.exp, x.sum, lambda: iob.minimize(sum, x),
    lambda: model.step(x, 1), lambda: cost(x), lambda: iob.estimate(model, series),
)
"""
    assert outcomes(script) == ["refused"] * 24


def test_tables_are_not_built_under_a_changed_rounding_mode():
    script = """
import intervalobs.compilation.decorators
under_each_mode(lambda: __import__("intervalobs.arithmetic.elementary"))
"""
    assert outcomes(script) == ["refused"] * 3
