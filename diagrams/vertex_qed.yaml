# The on-shell QED vertex. The photon gives an infrared pole.
edges:
  - [1, 2]
  - {ends: [2, 3], mass2: m2}
  - {ends: [3, 1], mass2: m2}
legs: {p1: 1, p2: 2, p3: 3}
kinematics:
  p1^2: m2
  p2^2: m2
  p3^2: s
order: 1
points:
  - {s: -1, m2: 1}
  - {s: 15, m2: 2}
