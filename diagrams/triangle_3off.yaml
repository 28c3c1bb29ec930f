# The massless triangle with three off-shell legs. It is finite.
edges:
  - [1, 2]
  - [2, 3]
  - [3, 1]
legs: {p1: 1, p2: 2, p3: 3}
kinematics:
  p1^2: s1
  p2^2: s2
  p3^2: s3
order: 1
points:
  - {s1: -1, s2: -2, s3: -5/2}
  - {s1: 10, s2: 1, s3: 2}
