# The QED vacuum polarisation, a tensor: the trace of an electron loop is its numerator.
edges:
  - {ends: [2, 1], mass2: m2, momentum: k}
  - {ends: [1, 2], mass2: m2, momentum: l}
legs: {p: 1, q: 2}
kinematics: {p^2: s}
numerator: 4*(k[mu]*l[nu] + l[mu]*k[nu] - g[mu,nu]*(k.l - m2))
points:
  - {s: 5, m2: 1}
