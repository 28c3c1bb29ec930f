# A planar double box for the production of a top pair. One line joins the two massive legs.
edges:
  - [1, 2]
  - [2, 5]
  - [5, 3]
  - {ends: [3, 4], mass2: m2}
  - [4, 6]
  - [6, 1]
  - [5, 6]
legs: {p1: 1, p2: 2, p3: 3, p4: 4}
kinematics:
  p1^2: 0
  p2^2: 0
  p3^2: m2
  p4^2: m2
  (p1+p2)^2: s
  (p2+p3)^2: t
latex: {m2: m_t^2}   # its name in LaTeX and in drawings
points:
  - {s: 10, t: -2, m2: 1}
