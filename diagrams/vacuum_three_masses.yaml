# The two-loop vacuum graph with three masses.
edges:
  - {ends: [1, 2], mass2: m1sq}
  - {ends: [1, 2], mass2: m2sq}
  - {ends: [1, 2], mass2: m3sq}
order: 1
points:
  - {m1sq: 1, m2sq: 2, m3sq: 3}
