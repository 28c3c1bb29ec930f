# The massless three-loop ladder. At s = -1 it is 20·ζ(5), up to terms of order eps.
edges:
  - [1, 3]
  - [1, 4]
  - [3, 4]
  - [3, 5]
  - [4, 6]
  - [5, 6]
  - [5, 2]
  - [6, 2]
legs: {p1: 1, p2: 2}
kinematics:
  p1^2: s
points:
  - {s: -1}
