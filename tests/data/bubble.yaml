# The massless bubble, which is quick at any point.
edges: [[1, 2], [1, 2]]
legs: {p1: 1, p2: 2}
kinematics: {p1^2: s}
points:
  - {s: -1}
