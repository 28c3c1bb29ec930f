# A family with each key that enters the fingerprint of an amplitude.
signature: euclidean
loop_momenta: [k]
external_momenta: [v]
propagators: [k^2 + m2, 2*k.v + 2*w]
kinematics: {v^2: -1}
numerator: (D - 2)*k[mu]*k[nu]*k.v/(D - 1) + xi*g[mu,nu]
derivative: [w]
integrals: [[1, 1], [2, -1]]
digits: 6
points:
  - {m2: 1, w: 2, xi: 3}
