# A list of integrals in the family of the massless kite, with dots and numerators.
loop_momenta: [k, l]
external_momenta: [p]
propagators: [k^2, (k+p)^2, l^2, (l+p)^2, (k-l)^2]
kinematics: {p^2: s}
integrals:
  - [1, 1, 1, 1, 1]
  - [2, 1, 1, 1, 1]
  - [1, 1, 1, 1, -2]
  - [1, -1, 0, 1, 2]
points:
  - {s: -1}
