"""Reduction to masters, against published counts and closed forms."""

from itertools import combinations_with_replacement
from random import Random

import pytest
import sympy as sp
from flint import fmpq
from helpers import gallery

import feyn
import mob
from feyn.reduction import sectors, size
from feyn.reduction.cut import shell
from feyn.reduction.families import Arrangement, denominators
from feyn.reduction.masters import Syllabus
from feyn.reduction.sectors import Sectors
from feyn.reduction.size import require_room
from feyn.reduction.topology import Topology
from mob.algebra.gaussian import NOUGHT, ONE, Gaussian
from mob.algebra.grids import reconstruct_groups

family = feyn.Diagram.from_propagators


def topology_of(diagram):
    whole = denominators(diagram._family.substitute(diagram.points[0] if diagram.points else {}))
    topology = Topology.around(whole.space, whole.lines)
    return topology, topology.powers(whole)


def reduced(topology, targets):
    return Syllabus(topology, 0, targets, lambda cut, masters: (), "no companions").solved()


@pytest.mark.parametrize(
    ("name", "count"), [("kite", 2), ("double_box", 8), ("kite_five_masses", 30)]
)
def test_published_numbers_of_masters(name, count):
    """Chetyrkin and Tkachov; Smirnov and Veretin, hep-ph/9907385; Tarasov, hep-ph/9703319."""
    topology, corner = topology_of(gallery(name).diagram)
    top = sectors.sector_of(corner)
    below = Sectors(topology.space, topology.lines, 0, {top}).firsts
    targets = [
        x for sector in below for dots in (0, 1) for x in shell(sector, len(corner), dots, 0)
    ]
    assert len(reduced(topology, targets).masters) == count


@pytest.mark.parametrize("powers", [(2, 1), (3, 4), (1, 9)])
def test_massless_bubbles_are_ratios_of_gammas(powers):
    topology, _ = topology_of(family(["k^2", "(k+p)^2"], ["k"], ["p"], None, {"p^2": -1}))
    result = reduced(topology, [powers])
    (exact,) = reconstruct_groups(result.recorder.program([result.rows[powers][0]]), [1], "it")
    ((q, numerator),) = exact.polynomials(fmpq(1, 7))
    half, g = 2 - sp.Rational(1, 7), sp.gamma

    def bubble(a, b):
        return g(half - a) * g(half - b) * g(a + b - half) / (g(a) * g(b) * g(2 * half - a - b))

    assert result.masters == [(1, 1)]
    assert abs(sp.N(bubble(*powers) / bubble(1, 1) * int(q[0]) / int(numerator[0]), 30) - 1) < 1e-25


def test_scaleless_and_equal_sectors():
    """The massless kite has itself, 5 sectors of four lines and 2 sunrises; 4 kinds in all."""
    topology, _ = topology_of(gallery("kite").diagram)
    found = Sectors(topology.space, topology.lines, 0, {0b11111})
    assert sorted(sector.bit_count() for sector in found.shapes) == [3, 3, 4, 4, 4, 4, 4, 5]
    assert found.kinds == 4


def integrand(scalar, products):
    """At these values of the products of momenta."""
    value = ONE
    for line, power in scalar.factors:
        row, constant = scalar.space.linear_form(line)
        value *= (
            constant + Gaussian(sum(c * x for c, x in zip(row, products, strict=True)))
        ) ** -power
    return value


@pytest.mark.parametrize("seed", range(10))
def test_partial_fractions_and_numerators_keep_the_integrand(seed):
    random = Random(seed)
    momenta = ["k", "l", "k+l", "k-l", "k+p", "k-p", "2*k+p", "l+p"]
    lines = [
        f"({q})^2 - {random.choice([0, 0, 1, 2])}"
        for q in ["k", "l", *random.choices(momenta, k=4)]
    ]
    powers = [random.randint(1, 2) for _ in lines]
    diagram = family([*lines, "k*l - 3"], ["k", "l"], ["p"], [*powers, -2], {"p^2": 5})
    whole = denominators(diagram._family)
    products = [fmpq(random.randint(1, 10**6), 101) for _ in whole.space.products]
    numerator = Gaussian((3 - products[whole.space.products.index((0, 1))]) ** 2)
    arranged = Arrangement([diagram._family])
    placed = ((arranged.topologies[i], own) for i, own in arranged.placed[0].items())
    terms = [(topology.scalar(x), c) for topology, own in placed for x, c in own.items()]
    assert all(x.space.are_independent(x.lines) for x, _ in terms)
    assert (
        sum((c * integrand(x, products) for x, c in terms), NOUGHT)
        == integrand(whole, products) * numerator
    )


def test_what_was_learnt_is_kept_in_the_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.delenv("FEYN_NO_CACHE", raising=False)
    monkeypatch.setattr("feyn.storage.cache.WORTH", -1)
    topology, corner = topology_of(gallery("kite").diagram)
    runs = []
    for _ in range(2):
        stages = set()
        with mob.watching(stages.add):
            result = reduced(topology, [corner])
        runs.append(([result.recorder.values[x] for x in result.rows[corner].values()], stages))
    assert runs[0][0] == runs[1][0]
    assert ["integrating by parts" in " ".join(stages) for _, stages in runs] == [True, False]


@pytest.mark.parametrize(
    ("module", "limit", "reason"),
    [
        (sectors, "MOST_SECTORS", "more than 10 sectors"),
        (size, "MOST_MASTERS", "more than 10 masters"),
    ],
)
def test_what_cannot_fit_is_refused_by_its_size(module, limit, reason, monkeypatch):
    monkeypatch.setattr(module, limit, 10)
    monkeypatch.setenv("FEYN_NO_CACHE", "1")
    topology, corner = topology_of(gallery("kite_five_masses").diagram)
    with pytest.raises(mob.Unreachable, match=reason):
        reduced(topology, [corner, (2, *corner[1:])])


def test_the_size_is_guessed_before_the_work():
    """One loop with eleven different masses has a master in each of its 2047 sectors."""
    momenta = [f"p{i}" for i in range(10)]
    lines = ["k^2 - 1", *(f"(k + {p})^2 - {i + 2}" for i, p in enumerate(momenta))]
    random = Random(0)
    products = {
        f"{p}*{q}": random.randint(1, 999) for p, q in combinations_with_replacement(momenta, 2)
    }
    topology, corner = topology_of(family(lines, ["k"], momenta, None, products))
    with pytest.raises(mob.Unreachable, match="2047 different sectors with about 2047 masters"):
        require_room(topology, {sectors.sector_of(corner)})


def test_a_top_sector_with_too_many_masters_is_refused_at_once():
    topology, corner = topology_of(gallery("banana6").diagram)
    with pytest.raises(mob.Unreachable, match="8 different sectors has at least 8 masters"):
        require_room(topology, {sectors.sector_of(corner)})


def test_what_is_left_unreduced_in_passing_cancels():
    """The same coefficients come out if every integral on the way is asked for by itself."""
    topology, corner = topology_of(gallery("double_box").diagram)
    target = (2, *corner[1:-1], -1)
    syllabus = Syllabus(topology, 0, [target], lambda *_: (), "in passing")
    passing = [powers for lesson in syllabus.lessons for powers in lesson.in_passing]
    rows = []
    for result in (syllabus.solved(), reduced(topology, [target, *passing])):
        values = result.recorder.values
        rows.append({result.masters[j]: values[x] for j, x in result.rows[target].items()})
    assert len(passing) > 100
    assert rows[0] == rows[1]
