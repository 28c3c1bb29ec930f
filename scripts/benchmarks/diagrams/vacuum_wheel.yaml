# The four-loop wheel with four spokes, and one mass on all lines.
nickel: "1234|24|3|4||"
masses2: [m2, m2, m2, m2, m2, m2, m2, m2]
order: 1
points:
  - {m2: 1}
