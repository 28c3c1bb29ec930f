# The massless bubble with any powers: a product of Gammas.
# Symbols in powers get their values at the point, like scales.
edges:
  - {ends: [1, 2], power: a}
  - {ends: [1, 2], power: b}
legs: {p1: 1, p2: 2}
kinematics:
  p1^2: s
order: 1
points:
  - {s: -1, a: 1, b: 1}
  - {s: 2, a: 3/2, b: 2}
