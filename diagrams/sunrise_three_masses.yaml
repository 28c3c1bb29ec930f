# The sunrise with three masses: Lauricella FC functions.
edges:
  - {ends: [1, 2], mass2: m1sq}
  - {ends: [1, 2], mass2: m2sq}
  - {ends: [1, 2], mass2: m3sq}
legs: {p1: 1, p2: 2}
kinematics:
  p1^2: s
points:
  - {s: -1, m1sq: 1, m2sq: 2, m3sq: 3}
  - {s: 30, m1sq: 1, m2sq: 2, m3sq: 3}
