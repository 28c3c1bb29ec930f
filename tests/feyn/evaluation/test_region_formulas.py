"""The formulas that are printed for diagrams: with no limit, with few sums, and right."""

import mpmath as mp
import pytest
import random_formulas
import sympy as sp
from helpers import GALLERY, command, diagram, gallery
from random_formulas import value

import feyn
from feyn.formats import notes

EPS, S, T = sp.symbols("eps s t")
KITE = 'nickel: "e12|23|3|e|"\nkinematics: {p1^2: s}\n'


@pytest.mark.slow
def test_no_diagram_of_the_gallery_with_two_sums_or_fewer_prints_a_limit():
    checked = 0
    for path in sorted(GALLERY.glob("*.yaml")):
        whole = feyn.load(path)
        family = whole._family
        # With more scales the index is above 2, and with more lines the search is long.
        most_lines = 6 if family.has_linear_lines or len(family.scales) > 1 else 8
        if len(family.scales) > 3 or len(family.lines) > most_lines or not family.has_whole_powers:
            continue
        for integral in feyn.Integral(whole).integrals[:4]:
            if integral.index <= 2:
                checked += 1
                assert not any(region.expression.has(sp.Limit) for region in integral.regions), path
    assert checked >= 20


@pytest.mark.parametrize(("s", "t"), [(-3, -1), (3, -1), (-3, 1), (3, 1)])
def test_the_box_is_two_plain_functions(s, t):
    """Against Bern, Dixon and Kosower's form, whose 2F1 are continued by the -i0 of s and t."""
    (region,) = (x for x in gallery("box").regions if x.small == (T / S,))
    assert not region.expression.has(sp.Sum, sp.Limit)
    assert len(region.expression.atoms(sp.hyper)) == 2
    with mp.workdps(50):
        e, a, b = mp.mpf(-2) / 7, mp.mpc(-s, -1e-30), mp.mpc(-t, -1e-30)
        halves = sum(x**-e * mp.hyp2f1(1, -e, 1 - e, 1 + x / y) for x, y in ((a, b), (b, a)))
        want = 2 * mp.gammaprod([1 + e, 1 - e, 1 - e], [1 - 2 * e]) * halves / (e**2 * s * t)
    assert abs(value(region.expression, {S: s, T: t, EPS: sp.Rational(-2, 7)}) / want - 1) < 1e-20


@pytest.mark.parametrize("seed", [1, 7, 44, pytest.param(195, marks=pytest.mark.slow)])
def test_random_diagrams_agree_with_flow(seed):
    assert set(random_formulas.verdicts(random_formulas.draw(seed))) == {"right"}


def test_the_kite_is_gammas_by_its_masters():
    kite = gallery("kite")
    assert (kite.index, kite.regions[0].small) == (0, ())
    assert kite.expand(order=0).coefficients == {0: -6 * sp.zeta(3) / S}
    assert "reduced to 2 masters" in "\n".join(notes.heading(kite))
    assert (
        feyn.Integral(diagram(KITE + "dimension: 4")).regions[0].expression == -6 * sp.zeta(3) / S
    )


def test_a_reduction_that_is_too_dear_leaves_the_series(monkeypatch):
    monkeypatch.setenv("FEYN_NO_CACHE", "1")
    monkeypatch.setattr("feyn.evaluation.by_masters.MOST_REDUCED", 10)
    kite = feyn.Integral(diagram(KITE.replace(": s", ": unseen")))
    assert (kite.index, kite.regions[0].small) == (2, (1,))


def test_the_vacuum_polarisation_is_seen_to_be_transverse():
    for region in gallery("vacuum_polarisation").regions:
        metric, momenta = region.tensors.values()
        assert sp.cancel(metric / momenta) == -S


def test_f_is_shown_as_it_was_factorised():
    assert "  F = m2 (x2 + x3)^2 - s x2 x3" in notes.heading(gallery("vertex_qed"))


def test_a_divergent_integral_in_a_fixed_dimension_has_no_formula(tmp_path):
    path = tmp_path / "bubble.yaml"
    path.write_text((GALLERY / "bubble_equal_masses.yaml").read_text() + "dimension: 4\n")
    result = command("series", path)
    assert (result.returncode, result.stdout) == (1, "")
    assert "diverges in 4 dimensions" in result.stderr


def test_text_is_cut_to_two_screens_and_says_so():
    integral = gallery("triangle_general")
    short, whole = list(notes.formulas(integral, screens=True)), list(notes.formulas(integral))
    assert len(short) <= 2 * notes.SCREEN + 4 < len(whole)
    assert "--full" in short[-1]
