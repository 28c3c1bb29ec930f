"""Flow against values of two and three loops that were published or come from other programs."""

import json

import mpmath as mp
import pytest
from helpers import DATA, assert_close, diagram

import feyn

# Each entry names the independent source of its numbers.
MULTILOOP = json.loads((DATA / "multiloop.json").read_text())
HEAVY = {"box2_planar", "box2_nonplanar"}
MOST_DIGITS = 16


def cases():
    for name, entry in MULTILOOP.items():
        marks = [pytest.mark.slow] if name in HEAVY else []
        for i, case in enumerate(entry["points"]):
            yield pytest.param(entry["file"], case, id=f"{name}-{i}", marks=marks)


@pytest.mark.parametrize(("text", "case"), list(cases()))
def test_coefficients_and_their_errors(text, case):
    want = {int(k): mp.mpc(*parts) for k, parts in case["coefficients"].items()}
    digits = min(case["digits"] - 1, MOST_DIGITS)
    got = feyn.Integral(diagram(text)).evaluate(case["point"], digits=digits, method="flow")
    assert got.method == "flow"
    assert_close(got, want, digits)
    slack = 2 * max(map(abs, want.values())) / mp.mpf(10) ** case["digits"]
    assert all(abs(got[k] - want[k]) <= got.errors[k] + slack for k in want)
