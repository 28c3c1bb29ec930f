# The massless pentabox in six dimensions, where it is finite.
edges: [[1, 2], [2, 6], [3, 6], [3, 4], [4, 5], [5, 7], [1, 7], [6, 7]]
legs: {p1: 1, p2: 2, p3: 3, p4: 4, p5: 5}
kinematics: {p1^2: 0, p2^2: 0, p3^2: 0, p4^2: 0, p5^2: 0,
  (p1+p2)^2: a, (p2+p3)^2: b, (p3+p4)^2: c, (p4+p5)^2: d, (p5+p1)^2: f}
dimension: 6 - 2*eps
points:
  - {a: 5, b: -4, c: 2, d: -6, f: 3}
