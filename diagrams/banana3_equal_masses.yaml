# The equal-mass three-loop banana in two dimensions.
edges:
  - {ends: [1, 2], mass2: m2}
  - {ends: [1, 2], mass2: m2}
  - {ends: [1, 2], mass2: m2}
  - {ends: [1, 2], mass2: m2}
legs: {p1: 1, p2: 2}
kinematics:
  p1^2: s
dimension: 2 - 2*eps
points:
  - {s: -1, m2: 1}
  - {s: 20, m2: 1}
