"""The choice of a method. A stand-in for flow has the cost and the faults that each test needs."""

import subprocess
import sys
from types import SimpleNamespace

import mpmath as mp
import pytest
from flint import acb, ctx
from helpers import GALLERY, assert_close, diagram, gallery, laurent_of, one_loop

import feyn
import mob
from feyn.batch.tasks import TimedOut, time_limit
from feyn.evaluation import by_flow, choice
from mob.numeric.summation import Summation
from mob.numeric.transport.method import Transport

# The stand-in's value is Γ(eps), whatever the diagram.
GAMMA = {-1: 1, 0: -mp.euler}
ABOVE = {"s": 8, "m2": 1}


@pytest.fixture
def flow(monkeypatch):
    state = SimpleNamespace(seconds=1e-3, why=None, fault=None, made=[], values=[])

    class Flow:
        notes, width = (("a note",),), 1

        def __init__(self, sums):
            state.made.append(sums[0][0][1])
            if state.fault:
                raise state.fault

        def ahead(self, calls):
            pass

        def __call__(self, eps, bits, check=False):
            state.values.append(check)
            with ctx.workprec(bits + 20):
                return [acb(eps).gamma() if state.made[-1].dimension["eps"] else acb.pi()]

    def estimate(family, values):
        mob.checkpoint("counting sectors")
        return state.seconds

    module = SimpleNamespace(obstacle=lambda family: state.why, estimate=estimate, Flow=Flow)
    monkeypatch.setattr(by_flow, "method", module)
    return state


@pytest.fixture
def nothing_is_cheap(monkeypatch):
    monkeypatch.setattr(choice, "CHEAP", 0)


def refuse(*_):
    raise mob.Unreachable("it gave up")


def bubble():
    """Γ(eps)·∫ dx (1 - 8x(1 - x) - i0)^-eps."""
    beta = mp.sqrt(mp.mpf(1) / 2)
    return {-1: 1, 0: 2 - mp.euler + beta * (mp.log((1 - beta) / (1 + beta)) + 1j * mp.pi)}


@pytest.mark.parametrize("method", ["series", "transport", "flow"])
def test_each_method_can_be_insisted_on(method):
    got = gallery("bubble_equal_masses").evaluate(ABOVE, 0, method=method)
    assert got.method == method
    assert_close(got, bubble(), 16)


def test_the_method_of_an_integral_is_only_a_default():
    integral = gallery("bubble_equal_masses", method="transport")
    assert integral.evaluate(ABOVE).method == "transport"
    assert integral.evaluate(ABOVE, method="series").method == "series"


@pytest.mark.parametrize("name", ["flwo", "", 1, ["flow"]])
def test_a_wrong_name_is_told_the_choices(name):
    with pytest.raises(feyn.InputError, match="series, transport, flow"):
        gallery("tadpole").evaluate({"m2": 1}, method=name)
    with pytest.raises(feyn.InputError, match="series, transport, flow"):
        gallery("tadpole", method=name)


def test_a_method_insisted_on_does_not_give_way(flow):
    with pytest.raises(feyn.Unreachable, match="no series converges"):
        gallery("bubble_two_masses").evaluate({"s": 9, "m1sq": 1, "m2sq": 4}, method="series")
    flow.why = "a power is not whole"
    with pytest.raises(feyn.Unreachable, match="flow does not apply: a power is not whole"):
        gallery("tadpole").evaluate({"m2": 1}, method="flow")
    assert not flow.made


def test_flow_gets_numbers_and_its_values_get_the_convention(flow):
    got = gallery("tadpole", convention="msbar").evaluate({"m2": 3}, 1, method="flow")
    assert_close(got, laurent_of(lambda eps: mp.gamma(eps) * mp.exp(mp.euler * eps), -1, 1), 16)
    assert (got.method, got.notes, flow.made[0].scales) == ("flow", ("a note",), frozenset())


def test_a_simple_run_does_not_load_flow():
    code = (
        f"import feyn, sys; feyn.Integral(feyn.load({str(GALLERY / 'box.yaml')!r}))"
        ".evaluate({'s': -1, 't': -2}); assert not {'feyn.flow', 'numpy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    ("name", "seconds"),
    [
        ("box_general", 2),
        ("double_box", 15),
        ("double_box_nonplanar", 15),
        ("kite_five_masses", 5),
        ("vacuum_tetrahedron", 5),
        ("hexagon", 5),
    ],
)
def test_flow_wins_where_the_series_are_dear(flow, name, seconds):
    flow.seconds, integral = seconds, gallery(name)
    got = integral.evaluate(integral.diagram.points[-1], 0)
    assert got.method == "flow"
    assert_close(got, GAMMA, 16)


def test_the_series_win_where_flow_is_dearer(flow, nothing_is_cheap):
    flow.seconds = 100
    assert_close(gallery("bubble_equal_masses").evaluate(ABOVE, 0), bubble(), 16)
    assert not flow.made


def test_the_series_take_over_from_flow(flow, nothing_is_cheap):
    flow.seconds, flow.fault = 0, mob.Unreachable("too many masters")
    assert_close(gallery("bubble_equal_masses").evaluate(ABOVE, 0), bubble(), 16)
    assert len(flow.made) == 1


def test_a_search_that_was_broken_off_is_taken_up_again(flow, monkeypatch):
    monkeypatch.setattr(choice, "FREE_SEARCH", 0)
    flow.seconds, flow.fault = 0, mob.Unreachable("too many masters")
    integral, point = one_loop([1, 1], [8])
    assert_close(integral.evaluate(point), bubble(), 16)
    assert len(flow.made) == 1


def test_flow_takes_over_and_all_reasons_are_given(flow, monkeypatch):
    monkeypatch.setattr(Transport, "value", refuse)
    integral, point = one_loop([1, 4], [9])  # on the threshold no series converges
    assert integral.evaluate(point).method == "flow"
    flow.fault = mob.Unreachable("too many masters")
    with pytest.raises(feyn.Unreachable, match=r"series: it gave up; by flow: too many masters"):
        integral.evaluate(point)


def test_after_a_sum_fails_flow_comes_before_a_dear_transport(flow, monkeypatch):
    value = Summation.value
    monkeypatch.setattr(
        Summation, "value", lambda s, *x: refuse() if s.cost > 5e-4 else value(s, *x)
    )
    monkeypatch.setattr("mob.numeric.transport.method.transport_cost", lambda *_: 100.0)
    assert gallery("bubble_equal_masses").evaluate(ABOVE, 0).method == "flow"


def test_a_time_limit_is_no_reason_to_try_another_method(flow):
    with pytest.raises(TimedOut), time_limit(1e-9):
        gallery("bubble_equal_masses").evaluate(ABOVE)
    assert not flow.made


@pytest.mark.parametrize("method", [None, "series", "transport", "flow"])
def test_refusals_hold_for_every_method(flow, method):
    bridge = diagram(
        "edges: [[1, 2], [1, 2], {ends: [2, 3], mass: m}]\n"
        "legs: {p: 1, q: 3}\nkinematics: {p^2: 1/x}"
    )
    with pytest.raises(feyn.Unreachable, match="mass shell"):
        feyn.Integral(bridge).evaluate({"m": 2, "x": "1/4"}, method=method)
    with pytest.raises(feyn.Unreachable, match="divides by zero"):
        feyn.Integral(bridge).evaluate({"m": 2, "x": 0}, method=method)
    assert not flow.made


def test_a_point_off_the_sheet_is_not_passed_on(flow):
    with pytest.raises(feyn.Unreachable, match=r"^the point is off the physical sheet"):
        gallery("box").evaluate({"s": "1+i", "t": "1-i"})
    assert not flow.made


def test_cheap_transport_keeps_its_note(flow):
    assert "Landau" in gallery("vertex_qed").evaluate({"s": 4, "m2": 1}, 0).notes[0]


def test_flow_takes_a_generic_dimension_as_it_is(flow):
    got = feyn.Integral(diagram("edges: [{ends: [1, 1], mass: 1}]\ndimension: 1999/500")).evaluate(
        method="flow"
    )
    assert_close(got, {0: mp.pi}, 16)
    assert flow.values == [False, True]


def test_transport_that_overruns_its_guess_gives_way(monkeypatch):
    """At s = -4 with masses 1, the finite part of the bubble is 2 - γ - 2·√2·log(1 + √2)."""
    clock = iter(range(0, 10**9, 100))
    monkeypatch.setattr("feyn.evaluation.choice.thread_time", lambda: next(clock))
    lines = [(1, 2, {"mass2": 1}), (1, 2, {"mass2": 1})]
    got = feyn.Integral(feyn.Diagram(lines, {"p": 1, "q": 2}, {"p^2": -4})).evaluate()
    assert got.method == "flow"
    assert abs(got[0] - (2 - mp.euler - 2 * mp.sqrt(2) * mp.log(1 + mp.sqrt(2)))) < 1e-14
