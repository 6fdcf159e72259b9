from fractions import Fraction

import intervalobs as iob
from intervalobs.advice.result import CatchOption
from intervalobs.reports.catch_options import options_table


def test_a_floor_that_meets_the_limit_is_not_printed_below_it(awkward_result):
    option = CatchOption(Fraction(5), (1037900.0, 1523456.0), is_supplied=True, is_safe=True)
    advice = iob.Advice(
        None, Fraction(1037900), 2, awkward_result, "", Fraction(5), (1, 2), (option,)
    )
    assert options_table(advice).rows == [["5", "1037900", "1523000", "advised"]]
