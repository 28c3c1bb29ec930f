# The box of Bhabha scattering: two electron lines and two photons.
edges:
  - {ends: [1, 2], mass2: m2}
  - [2, 3]
  - {ends: [3, 4], mass2: m2}
  - [4, 1]
legs: {p1: 1, p2: 2, p3: 3, p4: 4}
kinematics:
  p1^2: m2
  p2^2: m2
  p3^2: m2
  p4^2: m2
  (p1+p2)^2: s
  (p2+p3)^2: t
points:
  - {s: -1, t: -2, m2: 1}
  - {s: -3, t: 10, m2: 1}
