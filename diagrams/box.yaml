# The massless on-shell box.
edges:          # internal lines, each between two vertices; massless unless said
  - [1, 2]
  - [2, 3]
  - [3, 4]
  - [4, 1]
legs: {p1: 1, p2: 2, p3: 3, p4: 4}   # incoming momentum: vertex
kinematics:
  p1^2: 0
  p2^2: 0
  p3^2: 0
  p4^2: 0
  (p1+p2)^2: s
  (p2+p3)^2: t
order: 2        # the highest power of eps
points:
  - {s: -1, t: -2}
  - {s: 3, t: -1}
