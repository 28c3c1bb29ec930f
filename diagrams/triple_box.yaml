# The massless planar triple box. The search for its series is long, so ask for them by `feyn series`.
edges: [[1, 2], [2, 5], [5, 7], [7, 3], [3, 4], [4, 8], [8, 6], [6, 1], [5, 6], [7, 8]]
legs: {p1: 1, p2: 2, p3: 3, p4: 4}
kinematics:
  p1^2: 0
  p2^2: 0
  p3^2: 0
  p4^2: 0
  (p1+p2)^2: s
  (p2+p3)^2: t
