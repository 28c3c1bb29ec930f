# A massless three-loop form factor with nine lines, known as A(9,1).
loop_momenta: [k, l, r]
external_momenta: [p, q]
propagators: [k^2, (k+p)^2, (k+l)^2, (k-r)^2, (l+r)^2, (l+q)^2, l^2, (r+p)^2, (r-q)^2]
kinematics: {p^2: 0, q^2: 0, (p+q)^2: s}
points:
  - {s: -1}
