# A two-loop self-energy with a bubble on one side: U in the notation of TSIL.
edges:
  - {ends: [left, right], mass2: a}
  - {ends: [left, middle], mass2: b}
  - {ends: [middle, right], mass2: c}
  - {ends: [middle, right], mass2: d}
legs: {p1: left, p2: right}
kinematics: {p1^2: s}
points:
  - {s: -3, a: 1, b: 2, c: 3, d: 4}
