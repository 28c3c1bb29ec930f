# The general triangle: three masses and three off-shell legs.
edges:
  - {ends: [1, 2], mass2: m1sq}
  - {ends: [2, 3], mass2: m2sq}
  - {ends: [3, 1], mass2: m3sq}
legs: {p1: 1, p2: 2, p3: 3}
kinematics:
  p1^2: s1
  p2^2: s2
  p3^2: s3
points:
  - {s1: -1, s2: -2, s3: -5/2, m1sq: 1, m2sq: 2, m3sq: 3}
  - {s1: 1/2, s2: -2, s3: 15, m1sq: 1, m2sq: 2, m3sq: 3}
