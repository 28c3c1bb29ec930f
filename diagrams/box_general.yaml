# The general box: four masses and six invariants.
edges:
  - {ends: [1, 2], mass2: m1sq}
  - {ends: [2, 3], mass2: m2sq}
  - {ends: [3, 4], mass2: m3sq}
  - {ends: [4, 1], mass2: m4sq}
legs: {p1: 1, p2: 2, p3: 3, p4: 4}
kinematics:
  p1^2: s1
  p2^2: s2
  p3^2: s3
  p4^2: s4
  (p1+p2)^2: s
  (p2+p3)^2: t
points:
  - {s: -3, t: -7/2, s1: -1, s2: -2, s3: -5/2, s4: -3/2, m1sq: 1, m2sq: 2, m3sq: 3, m4sq: 4}
  - {s: 25, t: -7/2, s1: 1, s2: 2, s3: 1/2, s4: 3/2, m1sq: 1, m2sq: 2, m3sq: 3, m4sq: 4}
