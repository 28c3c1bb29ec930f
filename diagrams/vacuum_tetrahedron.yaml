# The three-loop vacuum graph with six masses, a tetrahedron. Its pole is 2·ζ(3)/eps for any masses.
edges:
  - {ends: [1, 2], mass2: m1sq}
  - {ends: [2, 3], mass2: m2sq}
  - {ends: [3, 1], mass2: m3sq}
  - {ends: [1, 4], mass2: m4sq}
  - {ends: [2, 4], mass2: m5sq}
  - {ends: [3, 4], mass2: m6sq}
points:
  - {m1sq: 1, m2sq: 1, m3sq: 1, m4sq: 1, m5sq: 1, m6sq: 1}
  - {m1sq: 1, m2sq: 2, m3sq: 3, m4sq: 4, m5sq: 5, m6sq: 6}
