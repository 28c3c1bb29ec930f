# The two-loop vacuum graph with two equal masses and a massless line.
edges:
  - {ends: [1, 2], mass2: m2}
  - {ends: [1, 2], mass2: m2}
  - [1, 2]
order: 2
points:
  - {m2: 1}
