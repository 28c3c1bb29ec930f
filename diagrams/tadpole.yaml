# The massive tadpole, Γ(-1+eps)·m2^(1-eps).
# A line may start and end on one vertex, and a diagram needs no legs.
edges:
  - {ends: [1, 1], mass2: m2}
order: 2
points:
  - {m2: 1}
