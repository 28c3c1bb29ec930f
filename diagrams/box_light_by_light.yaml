# The box of light-by-light scattering.
edges:
  - {ends: [1, 2], mass2: m2}
  - {ends: [2, 3], mass2: m2}
  - {ends: [3, 4], mass2: m2}
  - {ends: [4, 1], mass2: m2}
legs: {p1: 1, p2: 2, p3: 3, p4: 4}
kinematics:
  p1^2: 0
  p2^2: 0
  p3^2: 0
  p4^2: 0
  (p1+p2)^2: s
  (p2+p3)^2: t
points:
  - {s: -1, t: -2, m2: 1}
  - {s: 10, t: -3, m2: 1}
