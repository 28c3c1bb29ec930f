# The six-loop banana with seven masses, in two dimensions, far from its thresholds.
edges:
  - {ends: [1, 2], mass2: m1sq}
  - {ends: [1, 2], mass2: m2sq}
  - {ends: [1, 2], mass2: m3sq}
  - {ends: [1, 2], mass2: m4sq}
  - {ends: [1, 2], mass2: m5sq}
  - {ends: [1, 2], mass2: m6sq}
  - {ends: [1, 2], mass2: m7sq}
legs: {p1: 1, p2: 2}
kinematics:
  p1^2: s
dimension: 2 - 2*eps
points:
  - {s: -10000, m1sq: 1, m2sq: 2, m3sq: 3, m4sq: 4, m5sq: 5, m6sq: 6, m7sq: 7}
