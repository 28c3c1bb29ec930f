# The three-loop ladder in the propagator of a static quark with residual energy w.
loop_momenta: [k, l, r]
external_momenta: [v]
propagators:
  [2*k.v + 2*w, 2*l.v + 2*w, 2*r.v + 2*w, k^2, l^2, r^2, (k-l)^2, (l-r)^2, (k-r)^2]
powers: [1, 1, 1, 1, 1, 1, 1, 1, -1]
kinematics: {v^2: 1}
latex: {w: '\omega'}   # its name in LaTeX
points:
  - {w: -1/2}
