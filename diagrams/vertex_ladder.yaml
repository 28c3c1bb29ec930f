# The massless two-loop ladder vertex with two on-shell legs.
edges: [[3, 4], [3, 5], [4, 5], [4, 1], [5, 2], [1, 2]]
legs: {p1: 1, p2: 2, p3: 3}
kinematics:
  p1^2: 0
  p2^2: 0
  p3^2: s
points:
  - {s: -1}
