# The one-loop hexagon with massless legs, and lines of one mass.
edges:
  - {ends: [1, 2], mass2: m2}
  - {ends: [2, 3], mass2: m2}
  - {ends: [3, 4], mass2: m2}
  - {ends: [4, 5], mass2: m2}
  - {ends: [5, 6], mass2: m2}
  - {ends: [6, 1], mass2: m2}
legs: {p1: 1, p2: 2, p3: 3, p4: 4, p5: 5, p6: 6}
kinematics:
  p1^2: 0
  p2^2: 0
  p3^2: 0
  p4^2: 0
  p5^2: 0
  p6^2: 0
  (p1+p2)^2: s12
  (p2+p3)^2: s23
  (p3+p4)^2: s34
  (p4+p5)^2: s45
  (p5+p6)^2: s56
  (p6+p1)^2: s61
  (p1+p2+p3)^2: s123
  (p2+p3+p4)^2: s234
  (p3+p4+p5)^2: s345
points:
  - {s12: -1, s23: -2, s34: -3, s45: -4, s56: -5, s61: -6, s123: -7, s234: -8, s345: -9, m2: 1}
