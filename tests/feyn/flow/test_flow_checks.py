"""What flow cannot confirm fails, and what it drops is said."""

import mpmath as mp
import pytest
from flint import fmpq
from helpers import assert_close, gallery, one_loop

import feyn
import mob
from feyn.flow import regions, stage
from feyn.flow.method import Flow
from feyn.model.amplitude import alone


def kite():
    diagram = gallery("kite_five_masses").diagram
    return [alone(diagram._family.substitute(diagram.points[0]))]


def test_a_slightly_wrong_boundary_breaks_a_spare_condition(monkeypatch):
    right = regions.Leading.value

    def wrong(self, factors):
        return right(self, factors) * (1 + fmpq(self.order, 10**9))

    monkeypatch.setattr(regions.Leading, "value", wrong)
    with pytest.raises(mob.Unreachable, match="spare condition"):
        Flow(kite())(fmpq(1, 100), 50)


def test_a_missing_region_breaks_a_spare_condition(monkeypatch):
    every = regions._regions
    monkeypatch.setattr(regions, "_regions", lambda *arguments: every(*arguments)[:1])
    with pytest.raises(mob.Unreachable, match=r"spare condition|do not fix"):
        Flow(kite())(fmpq(1, 100), 50)


def test_a_value_that_depends_on_the_path_is_refused(monkeypatch):
    descend = stage.descend

    def astray(*arguments):
        arrival = descend(*arguments)
        return arrival._replace(t=arrival.t * (1 + fmpq(1, 10**5)))

    monkeypatch.setattr(stage, "descend", astray)
    integral, point = one_loop([1, 2], [-3], 3, [2, 1])
    with pytest.raises(mob.Unreachable, match="two paths"):
        integral.evaluate(point, method="flow")


@pytest.mark.parametrize(
    ("dimension", "powers"), [(4, [1, 1]), (4, [2, 1]), (2, [1, 1]), (3, [1, 1]), (8, [2, 2])]
)
def test_power_divergences_at_a_threshold_have_a_note(dimension, powers):
    """The singular part goes like (s0 - s)^((D+1)/2 - Σa)."""
    integral, point = one_loop([1, 4], [9], dimension, powers)
    notes = integral.evaluate(point, digits=6, method="flow").notes
    assert bool(notes) == ((dimension + 1) / 2 < sum(powers))


def test_terms_of_different_flows_that_cancel_give_zero():
    """The integrand is odd under k → -k - p."""
    lines = ["k^2 - 1", "k^2 - 2", "(k+p)^2 - 1", "(k+p)^2 - 2", "2*k*p + p^2"]
    diagram = feyn.Diagram.from_propagators(lines, ["k"], ["p"], [1, 1, 1, 1, -1], {"p^2": 1})
    result = feyn.Integral(diagram).evaluate({}, 0, 6, "flow")
    assert result[0] == 0
    assert result.errors[0] < 1e-12


def test_scales_beyond_the_range_of_doubles():
    """With masses 1 and 2 at s = -1, the dotted bubble is ∫ x/(1 + x + x·(1 - x)) dx."""
    integral, point = one_loop(["1e400", "2e400"], ["-1e400"], 4, [1, 2])
    with mp.workdps(30):
        want = mp.quad(lambda x: x / (1 + x + x * (1 - x)), [0, 1]) / mp.mpf(10) ** 400
        assert_close(integral.evaluate(point, method="flow"), {0: want}, 16)


def test_its_stages_are_shown_and_can_be_stopped(monkeypatch):
    monkeypatch.setenv("FEYN_NO_CACHE", "1")
    stages = []
    with mob.watching(stages.append):
        Flow(kite())(fmpq(1, 100), 20)
    assert {"integrating", "reconstructing", "flowing", "removing"} <= {
        x.split()[0] for x in stages
    }

    def stop(stage):
        if stage.startswith("flowing"):
            raise TimeoutError

    with mob.watching(stop), pytest.raises(TimeoutError):
        Flow(kite())(fmpq(1, 100), 20)


@pytest.mark.parametrize("method", ["series", "transport", "flow"])
def test_a_tiny_width_of_the_wrong_sign_picks_the_other_side(method):
    """Im F > 0, so the imaginary part is -π·β and not π·β, with β² = 1 - 4/9."""
    lines = [(1, 2, {"mass2": "m"}), (1, 2, {"mass2": "m"})]
    bubble = feyn.Integral(feyn.Diagram(lines, {"p": 1, "q": 2}, {"p^2": 9}))
    got = bubble.evaluate({"m": "1 + 1e-14*I"}, 0, 10, method)[0]
    assert abs(got.imag + mp.pi * mp.sqrt(5) / 3) < 1e-9
