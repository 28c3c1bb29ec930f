"""Laurent coefficients against published and independently computed values."""

import mpmath as mp
import pytest
from helpers import REFERENCE, assert_close, known

HEAVY = {"pentagon", "box_4off", "box_3off"}


def cases():
    for name, entry in REFERENCE.items():
        for i, case in enumerate(entry["points"]):
            if name != "double_box":
                slow = case["kind"] != "physical" and (name in HEAVY or i % 2)
                marks = [pytest.mark.slow] if slow else []
                yield pytest.param(name, case, id=f"{name}-{case['kind']}-{i}", marks=marks)


def check(name, case, digits):
    want = {int(k): mp.mpc(*parts) for k, parts in case["coefficients"].items()}
    got = known(name).evaluate(case["point"], digits=digits)
    assert_close(got, want, digits)
    slack = 2 * max(map(abs, want.values())) / mp.mpf(10) ** case["digits"]
    assert all(abs(got[k] - want[k]) <= got.errors.get(k, 0) + slack for k in want)


@pytest.mark.parametrize(("name", "case"), list(cases()))
def test_coefficients_and_their_errors(name, case):
    check(name, case, 30 if REFERENCE[name]["index"] < 2 else 14)


@pytest.mark.slow
def test_the_leading_poles_of_the_double_box():
    case = REFERENCE["double_box"]["points"][0]
    want = {int(k): mp.mpc(*parts) for k, parts in case["coefficients"].items() if int(k) <= -3}
    assert_close(
        known("double_box").evaluate(case["point"], order=-3, digits=6, method="transport"), want, 6
    )
