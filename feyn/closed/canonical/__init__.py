"""The differential equations of the masters, and their canonical form."""
