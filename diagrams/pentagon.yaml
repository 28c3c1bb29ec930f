# The massless on-shell pentagon.
edges:
  - [1, 2]
  - [2, 3]
  - [3, 4]
  - [4, 5]
  - [5, 1]
legs: {p1: 1, p2: 2, p3: 3, p4: 4, p5: 5}
kinematics:
  p1^2: 0
  p2^2: 0
  p3^2: 0
  p4^2: 0
  p5^2: 0
  (p1+p2)^2: s12
  (p2+p3)^2: s23
  (p3+p4)^2: s34
  (p4+p5)^2: s45
  (p5+p1)^2: s51
points:
  - {s12: -1, s23: -2, s34: -3, s45: -5/2, s51: -3/2}
