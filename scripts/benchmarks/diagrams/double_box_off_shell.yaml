# The massless planar double box with all legs off their shells.
edges: [[1, 2], [1, 5], [2, 6], [5, 6], [3, 6], [4, 5], [3, 4]]
legs: {p1: 1, p2: 2, p3: 3, p4: 4}
kinematics: {p1^2: a, p2^2: b, p3^2: c, (p1+p2)^2: s, (p1+p3)^2: u, (p2+p3)^2: t}
order: 2
points:
  - {a: 1.2, b: 1.3, c: 1.4, s: 2.1, u: 2.2, t: 2.3}
