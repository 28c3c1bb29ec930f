"""The exceptions of the bracket engine."""

__all__ = ["Divergent", "Unreachable"]


class Unreachable(ArithmeticError):
    """A result cannot be had, or cannot be confirmed. The message says why."""


class Divergent(Unreachable):
    """The integral diverges. The message says where."""


class Outside(Unreachable):
    """The integrand is outside the method. The message names the factor that is."""
