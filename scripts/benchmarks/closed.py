"""Closed forms through eps^0, beside `feyn run` for the box."""

from benchmarks.timing import Rows, at_point, feyn, feyn_on_text

BOX = """
edges: [[1, 2], [2, 3], [3, 4], [4, 1]]
legs: {p1: 1, p2: 2, p3: 3, p4: 4}
kinematics: {p1^2: 0, (p1+p2)^2: s, (p2+p3)^2: t, p4^2: s4, %s}
"""
BUNDLED = (
    *("box", "bubble_equal_masses", "bubble_two_masses", "vertex_qed", "triangle_ggh"),
    *("triangle_3off", "box_1off", "box_bhabha"),
)
TWO_MASS_BOXES = {
    "two-mass box, easy": ("p2^2: s2, p3^2: 0", "s=10,t=-2,s2=1,s4=2"),
    "two-mass box, hard": ("p2^2: 0, p3^2: s3", "s=10,t=-2,s3=1,s4=2"),
}
MORE_LOOPS = ("kite", "vertex_nonplanar", "propagator_ladder", "double_box", "double_box_nonplanar")


def rows() -> Rows:
    yield ["Diagram", "Seconds", "Times the box's run"]
    peer = at_point("box", 16).seconds
    yield ["`feyn run`, box", peer, 1]
    for name in BUNDLED:
        seconds = feyn("expand", name, "--order", 0, repeats=2).seconds
        yield [name, seconds, seconds / peer]
    for name, (legs, point) in TWO_MASS_BOXES.items():
        seconds = feyn_on_text("expand", BOX % legs, "--at", point).seconds
        yield [name, seconds, seconds / peer]
    for name in MORE_LOOPS:
        seconds = feyn("expand", name, "--order", 0).seconds
        yield [name, seconds, seconds / peer]
