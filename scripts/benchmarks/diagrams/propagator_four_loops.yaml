# A massless four-loop propagator with nine lines.
edges: [[4, 6], [2, 4], [1, 2], [1, 3], [3, 5], [5, 6], [4, 5], [3, 4], [2, 5]]
legs: {p1: 1, p2: 6}
kinematics: {p1^2: s}
order: 1
points:
  - {s: -1}
