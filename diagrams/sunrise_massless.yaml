# The massless sunrise: a product of Gammas.
edges:
  - [1, 2]
  - [1, 2]
  - [1, 2]
legs: {p1: 1, p2: 2}
kinematics:
  p1^2: s
order: 2
points:
  - {s: -1}
