"""Pictures of diagrams and of their coefficients. matplotlib is imported only when one is made."""
