# The bubble with equal masses, whose threshold is at s = 4·m2.
edges:
  - {ends: [1, 2], mass2: m2}
  - {ends: [2, 1], mass2: m2}
legs: {p1: 1, p2: 2}
kinematics:
  p1^2: s
order: 1
points:
  - {s: -1, m2: 1}
  - {s: 4, m2: 1}   # on the threshold
  - {s: 10, m2: 1}
