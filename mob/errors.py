"""The exceptions of the bracket engine."""

__all__ = ["Unreachable"]


class Unreachable(ArithmeticError):
    """A result cannot be had, or cannot be confirmed. The message says why."""
