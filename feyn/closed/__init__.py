"""Laurent coefficients in closed form."""
