# A family as a reduction program holds it: the sunrise with an irreducible numerator.
loop_momenta: [k, l]
external_momenta: [p]
propagators: [k^2 - m2, l^2 - m2, (k+l+p)^2, (k+p)^2, (l+p)^2]   # each is q² - m²
powers: [1, 1, 1, -1, 0]   # -1 is a numerator, and 0 drops the line
kinematics: {p^2: s}
points:
  - {s: -1, m2: 1}
