# A planar double box with four different masses, in one dimension near 4.
loop_momenta: [k, l]
external_momenta: [p, q, r]
propagators: [k^2 - a, (k+p)^2 - b, (k+p+q)^2, (l+p+q)^2 - c, (l-r)^2 - d, l^2, (k-l)^2]
kinematics: {p^2: 0, q^2: 0, r^2: 0, (p+q)^2: s, (p+r)^2: t, (p+q+r)^2: 0}
dimension: 1999/500
points:
  - {s: -3, t: -1, a: 1, b: 4, c: 9, d: 16}
