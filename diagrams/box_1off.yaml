# The massless box with one off-shell leg.
edges:
  - [1, 2]
  - [2, 3]
  - [3, 4]
  - [4, 1]
legs: {p1: 1, p2: 2, p3: 3, p4: 4}
kinematics:
  p1^2: 0
  p2^2: 0
  p3^2: 0
  p4^2: s4
  (p1+p2)^2: s
  (p2+p3)^2: t
points:
  - {s: -1, t: -20, s4: -400}
  - {s: 5, t: -1, s4: 2}
