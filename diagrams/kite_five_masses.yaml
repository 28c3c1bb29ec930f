# The two-loop self-energy with five different masses. The second point is above every threshold.
edges:
  - {ends: [left, top], mass2: m1sq}
  - {ends: [top, right], mass2: m2sq}
  - {ends: [left, bottom], mass2: m3sq}
  - {ends: [bottom, right], mass2: m4sq}
  - {ends: [top, bottom], mass2: m5sq}
legs: {p1: left, p2: right}
kinematics:
  p1^2: s
points:
  - {s: -2, m1sq: 1, m2sq: 2, m3sq: 3, m4sq: 4, m5sq: 5}
  - {s: 50, m1sq: 1, m2sq: 2, m3sq: 3, m4sq: 4, m5sq: 5}
