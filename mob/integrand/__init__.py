"""Ordinary integrals over the half-line, on the same engine that does diagrams."""
