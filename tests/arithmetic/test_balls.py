"""Results do not depend on Arb's shared precision, which the library leaves alone."""

import gc
import operator
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from flint import arb, arb_mat, ctx

import intervalobs as iob
from intervalobs.arithmetic import elementary
from intervalobs.arithmetic.balls import at_precision
from intervalobs.certificates.stability import judge_stability
from tests.oracles import precise


def parts(ball):
    return ball.mid().man_exp(), ball.rad().man_exp()


def use_the_library():
    law = iob.Recruitment("shepherd", 1, "0.0002", c="1.5")
    model = iob.AgeStructuredModel([5, 5, 5], ["0.24", "0.36", "0.42"], "0.2", law)
    box = [(100, 200)] * 3
    root = iob.find_root(lambda z: [z[0] ** 2 - iob.sqrt(2)], [1])
    slopes = iob.Interval([[-1, "0.3"], ["0.1", -2]])
    return (
        repr(law(iob.Interval(10, 1e6))),
        model.step(box, "8/3").to_pairs().tolist(),
        model.output(box, "8/3").to_pairs().tolist(),
        parts(iob.evaluate_arb(lambda z: -iob.exp(z[0]) * iob.PI, ["0.1"])),
        parts(root.refine(40)[0]),
        parts(iob.Interval("0.1").to_arb()),
        repr(iob.Interval.from_arb(arb((3, 5000), (1, 4000)))),
        repr(judge_stability("", slopes, ["0.1", 1], [1, "0.3"]).value),
    )


def test_threads_agree_while_another_changes_the_precision():
    expected, is_done, disturbed = use_the_library(), threading.Event(), []

    def meddle():
        while not is_done.is_set():
            for bits in (2, 700, 11):
                ctx.prec = bits
                disturbed.extend({ctx.prec for _ in range(50)} - {bits})

    precision, interval = ctx.prec, sys.getswitchinterval()
    meddler = threading.Thread(target=meddle)
    sys.setswitchinterval(1e-5)
    meddler.start()
    try:
        with ThreadPoolExecutor(8) as pool:
            results = list(pool.map(lambda _: use_the_library(), range(32)))
    finally:
        is_done.set()
        meddler.join()
        sys.setswitchinterval(interval)
        ctx.prec = precision
    assert results == [expected] * 32
    assert disturbed == []


def test_the_precision_is_restored_after_an_error():
    with ctx.workprec(77):
        with pytest.raises(ZeroDivisionError):
            at_precision(200, arb_mat([[0]]).inv)
        assert at_precision(200, operator.truediv, arb(1), arb(3)).rad() < 2.0**-199
        assert ctx.prec == 77
    assert gc.isenabled()


def test_the_tables_agree_with_arb():
    with precise():
        assert abs(arb(2).log() - elementary._LN2_HEAD - elementary._LN2_TAIL) < 2.0**-107
        half_pi = arb(elementary._HALF_PI_1) + elementary._HALF_PI_2 + elementary._HALF_PI_3
        assert abs(arb.pi() / 2 - half_pi) < 2.0**-160
        for j, (head, tail) in enumerate(elementary._POWERS_OF_TWO.tolist()):
            assert abs(arb(2) ** (arb(j) / 64) - head - tail) < 2.0**-106
        for c, head, tail in elementary._LOGS.tolist():
            assert abs(arb(c).log() + head + tail) < 2.0**-104


def test_the_tables_are_built_without_arb_or_decimals_settings():
    script = (
        "import decimal, flint; flint.ctx.prec = decimal.getcontext().prec = 2; flint.arb = None\n"
        "import sys, types\n"
        "package = sys.modules['intervalobs'] = types.ModuleType('intervalobs')\n"
        f"package.__path__ = {list(iob.__path__)!r}\n"
        "from intervalobs.arithmetic import elementary as e\n"
        "print(e._LOGS.tolist(), e._POWERS_OF_TWO.tolist())"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout == f"{elementary._LOGS.tolist()} {elementary._POWERS_OF_TWO.tolist()}\n"
