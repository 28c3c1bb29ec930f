"""Multiple polylogarithms, and the constants that they take as values."""
