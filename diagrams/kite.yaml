# The massless two-loop kite, 6·ζ(3)/(-s) at eps = 0, given by its Nickel index.
nickel: "e12|23|3|e|"
kinematics:
  p1^2: s
order: 2
points:
  - {s: -1}
