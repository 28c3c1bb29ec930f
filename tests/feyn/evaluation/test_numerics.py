"""What holds for any value: its scaling, its stated error, and a refusal past the limits."""

from random import Random

import mpmath as mp
import pytest
from helpers import assert_close, gallery, known

import feyn


def test_scaling_with_the_mass_dimension():
    integral = known("sunrise_equal_masses")
    small = integral.evaluate({"s": -50, "m2": 1})
    large = integral.evaluate({"s": -350, "m2": 7})
    factor = [7 * (-2 * mp.log(7)) ** j / mp.factorial(j) for j in range(3)]
    assert_close(
        large, {k: sum(factor[j] * small[k - j] for j in range(3)) for k in (-2, -1, 0)}, 15
    )


@pytest.mark.parametrize("seed", range(4))
def test_two_precisions_agree_within_the_stated_error(seed):
    random = Random(seed)
    point = {name: random.uniform(-9, 9) for name in "st"}
    rough, fine = (known("box").evaluate(point, digits=digits) for digits in (6, 24))
    assert all(abs(rough[k] - fine[k]) <= rough.errors[k] for k in fine)


def test_a_system_too_large_is_refused():
    with pytest.raises(feyn.Unreachable, match="too large"):
        gallery("triple_box").evaluate({"s": -1, "t": -2}, method="transport")
