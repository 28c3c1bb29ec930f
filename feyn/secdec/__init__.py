"""pySecDec: its input as a diagram, and its numbers as a second opinion."""
