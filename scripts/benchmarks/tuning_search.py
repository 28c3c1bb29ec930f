"""The constants of the search for the least index, of the listing of regions, and of drawing.

Work fails if it ends with a higher index or fewer regions than it names, or with crossed lines.
"""

import json
import os
import tempfile
from functools import cache
from pathlib import Path

import feyn
from benchmarks import tuning
from benchmarks.timing import ROOT, Rows
from benchmarks.tuning import Sweep
from feyn.brackets import derivation, search, symanzik
from feyn.formats.diagram_file import parse
from feyn.formats.point_table import PointTable
from feyn.pictures import crossings, springs

REFERENCE = json.loads((ROOT / "tests/data/diagrams.json").read_text())


@cache
def _diagram(name: str) -> feyn.Diagram:
    if name in REFERENCE:
        return parse(REFERENCE[name]["file"], Path(name))
    return feyn.load(ROOT / "diagrams" / f"{name}.yaml")


def _integral(name: str) -> feyn.Integral:
    # The budget is passed on, since a default argument would keep the value that it had at import.
    return feyn.Integral(_diagram(name), budget=search.BUDGET, regions=100)


def _reference() -> None:
    """the indices of the reference diagrams"""
    for name, entry in REFERENCE.items():
        assert _integral(name).index <= entry["index"]


def _many_loops() -> None:
    """the indices of those with several loops"""
    for name, entry in REFERENCE.items():
        if _diagram(name).loops > 1:
            assert _integral(name).index <= entry["index"]


def _triple_box() -> None:
    """index 7 for the triple box"""
    assert _integral("triple_box").index <= 7


def _many_masses() -> None:
    """index 9 for the general box, and 7 for banana6"""
    for name in ("box_general", "banana6"):
        integral = _integral(name)
        assert integral.index == integral.least_index


def _twice() -> None:
    """the reference diagrams twice, with a cache on disk"""
    os.environ.pop("FEYN_NO_CACHE", None)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CACHE_HOME"] = folder
        _reference()
        for module in (derivation, search, symanzik):
            for function in vars(module).values():
                if hasattr(function, "cache_clear"):
                    function.cache_clear()
        _reference()


def _values() -> None:
    """four diagrams at each of their reference points"""
    for name in ("box_bhabha", "sunrise_equal_masses", "vacuum_three_masses", "kite"):
        for case in REFERENCE[name]["points"]:
            _integral(name).evaluate(case["point"], order=0)


def _regions() -> None:
    """69 regions of the pentagon"""
    assert len(_integral("pentagon").regions) >= 69


def _drawings() -> None:
    """planar diagrams drawn without a crossing"""
    for name in ("box", "kite", "pentagon", "vertex_ladder", "double_box", "triple_box"):
        diagram = _diagram(name)
        edges = [edge.ends for edge in diagram._edges]
        legs = {leg.name: vertex for leg, vertex in diagram._legs.items()}
        lines = [*edges, *((vertex, ("leg", leg)) for leg, vertex in legs.items())]
        assert not crossings.clashes(springs.by_springs(edges, legs), lines)


def _long_table() -> None:
    """refusing a table of 20 million rows"""
    table = PointTable(Path("table.csv"), "s\n" + "-1\n" * 20_000_000)
    assert table.count({"s"}, {"s"}, 1_000_000) > 1_000_000


SWEEPS = [
    Sweep("feyn.brackets.search.BUDGET", (1, 2, 4, 32), _reference),
    Sweep("feyn.brackets.search.BUDGET", (2, 4, 16), _triple_box),
    Sweep("feyn.brackets.search.ENDINGS", (1, 4), _many_loops),
    Sweep("feyn.brackets.search.KEPT_PER_BUDGET", (1, 4), _many_loops),
    Sweep("feyn.brackets.subloops.FACTORISATIONS", (1, 4), _many_loops),
    Sweep("feyn.brackets.subloops.LONGEST_LOOP", (3, 4, 10), _triple_box),
    Sweep("feyn.brackets.schwinger.MOST_MASSES", (0, 4, 7), _many_masses),
    Sweep("feyn.brackets.schwinger.SHORT", (0, 1000), _many_masses),
    Sweep("feyn.brackets.schwinger.LONG", (20, 200), _triple_box),
    Sweep("feyn.brackets.schwinger.EFFORT", (200, 6400), _triple_box),
    Sweep("feyn.brackets.blocks.MOST_TIES", (2, 5000), _many_masses),
    Sweep("feyn.storage.cache.WORTH", (0.0, 0.03, 1.0), _twice),
    Sweep("feyn.evaluation.by_series.MOST_FORMS", (1, 4), _values),
    Sweep("mob.series.regions.TRIALS", (100, 200, 1000), _regions),
    Sweep("feyn.pictures.springs.TRIES", (1, 4, 48), _drawings),
    Sweep("feyn.pictures.springs.ROUNDS", (5, 20, 160), _drawings),
    Sweep("feyn.formats.point_table.BLOCK", (100, 10_000, 10**8), _long_table),
]


def rows() -> Rows:
    for name in REFERENCE:
        _diagram(name)  # read before the clock starts
    return tuning.table(SWEEPS)
