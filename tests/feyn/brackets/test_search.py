"""The search finds the least index known, whatever the labels, and only equal integrals."""

from random import Random

import pytest
import sympy as sp
from helpers import REFERENCE, assert_close, gallery, known
from ruamel.yaml import YAML

import feyn
import mob
from feyn.brackets.derivation import derive
from feyn.brackets.search import BUDGET


def test_triple_box_has_index_seven():
    assert gallery("triple_box").index == 7


@pytest.mark.parametrize("name", REFERENCE)
def test_index_is_the_least_known(name):
    assert known(name).index <= REFERENCE[name]["index"]


@pytest.mark.parametrize(
    "name", ["box_bhabha", "kite", "vertex_nonplanar", "double_box", "banana3_equal_masses_2d"]
)
def test_relabelling_changes_nothing(name):
    data, random = YAML(typ="safe").load(REFERENCE[name]["file"]), Random(name)
    edges = [e if isinstance(e, dict) else {"ends": e} for e in data["edges"]]
    original = known(name)
    for _ in range(3):
        names = dict(zip(range(1, 7), random.sample("abcdef", 6), strict=True))
        shuffled = [
            (*random.sample([names[v] for v in e["ends"]], 2), {"mass2": e.get("mass2", 0)})
            for e in random.sample(edges, len(edges))
        ]
        legs = dict(
            random.sample([(p, names[v]) for p, v in data["legs"].items()], len(data["legs"]))
        )
        other = feyn.Integral(
            feyn.Diagram(shuffled, legs, data["kinematics"], data.get("dimension", "4-2*eps"))
        )
        assert other.index == original.index
    if name == "box_bhabha":
        point = {"s": -1, "t": 3, "m2": 1}
        assert_close(other.evaluate(point), original.evaluate(point), 15)


@pytest.mark.parametrize(
    ("name", "point"),
    [
        ("sunrise_equal_masses", {"s": 12, "m2": 1}),
        ("sunrise_equal_masses", {"s": -2, "m2": 1}),
        ("vacuum_mmm", {"m2": 2}),
        ("vertex_ladder", {"s": 2}),
        ("bubble_one_mass", {"s": 3, "m2": 1}),
    ],
)
def test_every_representation_gives_the_same_number(name, point):
    (term,) = derive(known(name).diagram._family, BUDGET)
    values = {sp.Symbol(k): sp.S(v) for k, v in point.items()}
    usable = [mellin for mellin, _ in term.blocks[0].forms if mellin.index <= 2]
    order = -2 if name == "vertex_ladder" else 0
    results = [
        mob.evaluate([(sp.S.One, [((one, True),)])], values, order, 10, 4) for one in usable[:4]
    ]
    assert len(results) > 1
    for other in results[1:]:
        assert_close(other, results[0], 10)
