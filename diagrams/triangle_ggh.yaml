# The heavy-quark triangle of Higgs production by gluon fusion.
edges:
  - {ends: [1, 2], mass2: m2}
  - {ends: [2, 3], mass2: m2}
  - {ends: [3, 1], mass2: m2}
legs: {p1: 1, p2: 2, p3: 3}
kinematics:
  p1^2: 0
  p2^2: 0
  p3^2: s
latex: {m2: m_t^2}   # its name in LaTeX and in drawings
points:
  - {s: 125^2, m2: 173^2}
  - {s: 500^2, m2: 173^2}
