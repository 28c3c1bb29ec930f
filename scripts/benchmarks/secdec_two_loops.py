"""pySecDec asked for 6 digits and stopped after 30 minutes, against feyn asked for 16 and 100."""

import sys

from benchmarks.secdec import secdec_alone
from benchmarks.timing import Rows, feyn, measure_module, point_of

CASES = (
    ("kite_five_masses", 0),
    ("kite_five_masses", 1),
    ("double_box_nonplanar", 0),
    ("double_box_top_pair", 0),
)
PATIENCE = 1800


def rows() -> Rows:
    yield ["Diagram", "Point", "pySecDec", "feyn, 16", "Ratio", "feyn, 100", "100 against 16"]
    for name, number in CASES:
        point = point_of(name, number)
        theirs = measure_module(__name__, name, point)
        few, many = (
            feyn("run", name, "--at", point, "--order", 0, "--digits", digits).seconds
            for digits in (16, 100)
        )
        note, bound = ("", "") if theirs.output else ("stopped at ", "over ")
        compared = [f"{note}{theirs.seconds:.4g}", few, f"{bound}{theirs.seconds / few:.3g}"]
        yield [name, point.partition(",")[0], *compared, many, many / few]


if __name__ == "__main__":
    secdec_alone(sys.argv[1], sys.argv[2], precision=1e-6, patience=PATIENCE)
