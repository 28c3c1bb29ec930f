# The massless two-loop crossed vertex with two on-shell legs.
edges: [[3, 4], [3, 5], [4, 1], [1, 5], [4, 2], [2, 5]]
legs: {p1: 1, p2: 2, p3: 3}
kinematics:
  p1^2: 0
  p2^2: 0
  p3^2: s
points:
  - {s: -1}
