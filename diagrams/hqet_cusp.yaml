# The cusp of a heavy quark's line, whose velocity changes from v to u. Here c is the cosh of its angle.
loop_momenta: [k]
external_momenta: [v, u]
propagators: [k^2, 2*k.v + 2*w, 2*k.u + 2*w]   # a linear line is 1/(-2*k.v - 2*w - i0)
kinematics: {v^2: 1, u^2: 1, v.u: c}
latex: {w: '\omega'}   # its name in LaTeX
points:
  - {w: -1/2, c: 3/2}
  - {w: 1, c: -2}
