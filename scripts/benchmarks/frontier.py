"""The largest diagrams, to 16 digits, on one core and on two. The triple box runs only on two."""

import sys

from benchmarks.timing import Rows, feyn, measure, point_of

NAMES = (
    "double_box_four_masses",
    "double_box_off_shell",
    "pentabox",
    "vertex_nine_lines",
    "propagator_four_loops",
    "vacuum_wheel",
)
# What two cores can give at best: two processes that share nothing, against the same in turn.
BUSY = "import os; child = os.fork(); sum(k * k for k in range(10**8)); child and os.wait()"


def rows() -> Rows:
    yield ["Diagram", "One core", "Two cores", "Ratio", "MB"]
    for name in NAMES:
        one, two = (feyn("run", name, "--at", point_of(name), cores=count) for count in (1, 2))
        yield [name, one.seconds, two.seconds, one.seconds / two.seconds, one.megabytes]
    one, two = (measure([sys.executable, "-c", BUSY], cores=count) for count in (1, 2))
    yield ["two independent loops", one.seconds, two.seconds, one.seconds / two.seconds, ""]
    two = feyn("run", "triple_box", "--at", "s=-3,t=-1", "--order", -3, cores=2)
    yield ["triple_box", "", two.seconds, "", two.megabytes]
