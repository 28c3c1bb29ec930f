# The bubble with two masses: Appell F4 functions.
edges:
  - {ends: [1, 2], mass2: m1sq}
  - {ends: [2, 1], mass2: m2sq}
legs: {p1: 1, p2: 2}
kinematics:
  p1^2: s
order: 2
points:
  - {s: 12, m1sq: 1, m2sq: 2}
  - {s: 12, m1sq: 1 - 0.1i, m2sq: 2}   # a width: m² - i·m·Γ
