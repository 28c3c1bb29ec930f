# The three-loop vacuum diagram with two bubbles and one more line, with five masses.
edges:
  - {ends: [1, 2], mass2: a}
  - {ends: [1, 3], mass2: b}
  - {ends: [1, 3], mass2: c}
  - {ends: [2, 3], mass2: d}
  - {ends: [2, 3], mass2: f}
points:
  - {a: 1, b: 2, c: 3, d: 4, f: 5}
