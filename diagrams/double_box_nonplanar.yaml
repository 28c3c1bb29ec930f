# The massless non-planar double box. As s + t + u = 0, none of its points is Euclidean.
edges: [[1, 2], [2, 5], [5, 3], [3, 6], [6, 1], [5, 4], [4, 6]]
legs: {p1: 1, p2: 2, p3: 3, p4: 4}
kinematics:
  p1^2: 0
  p2^2: 0
  p3^2: 0
  p4^2: 0
  (p1+p2)^2: s
  (p2+p3)^2: t
points:
  - {s: 3, t: -1}
