"""`feyn reduce` with every scale as a symbol, beside `feyn run` for the same integrals at one point."""

import json
from itertools import product

from benchmarks.lists import DOUBLE_BOX, TOP
from benchmarks.timing import ROOT, Rows, feyn_on_text

SYMBOLIC_DOUBLE_BOX = DOUBLE_BOX.replace(
    "3, (q+r)^2: -1, (p+r)^2: -2", "s, (q+r)^2: t, (p+r)^2: -s-t"
)


def _bundled(name: str) -> str:
    return (ROOT / "diagrams" / f"{name}.yaml").read_text()


def rows() -> Rows:
    yield ["Family", "Integrals", "Masters", "Seconds", "Run", "Ratio"]
    numerators = [[*TOP, -a, -b] for a in range(4) for b in range(4 - a)]
    kites = list(product(range(-2, 5), repeat=5))[-10_000:]
    cases = {
        "double box, up to three numerators": (
            f"{SYMBOLIC_DOUBLE_BOX}integrals: {numerators}",
            "s=3,t=-1",
        ),
        "non-planar double box, a dot": (
            f"{_bundled('double_box_nonplanar')}integrals: [{[2, *TOP[1:]]}]",
            "s=3,t=-1",
        ),
        "kite, powers from -2 to 4": (f"{_bundled('kite')}integrals: {json.dumps(kites)}", "s=-1"),
    }
    for name, (text, point) in cases.items():
        exact, numbers = feyn_on_text("reduce", text), feyn_on_text("run", text, "--at", point)
        record = json.loads(exact.output)
        sizes = len(record["integrals"]), len(record["masters"])
        yield [name, *sizes, exact.seconds, numbers.seconds, exact.seconds / numbers.seconds]
