"""Places in the plane of t, in double precision: enough to plan a path, and exact once chosen."""

from dataclasses import dataclass

from flint import acb, ctx

EXACT = 1200  # bits that hold 1 plus any double, the least of which is 2^-1074


@dataclass(frozen=True)
class Position:
    """A value of t, held twice so that doubles resolve both ends of the path."""

    t: complex
    offset: complex  # t - 1

    @staticmethod
    def at(t: complex) -> Position:
        return Position(t, t - 1)

    @staticmethod
    def near_one(offset: complex) -> Position:
        return Position(offset + 1, offset)

    def towards(self, other: Position) -> complex:
        """other - self, from whichever form is the more accurate here."""
        return other.t - self.t if abs(self.t) < 0.5 else other.offset - self.offset

    def exact(self) -> acb:
        """The place with no rounding, however near t = 1 it is."""
        with ctx.workprec(EXACT):
            return acb(self.t) if abs(self.t) < 0.5 else acb(self.offset) + 1


ORIGIN, END = Position.at(0), Position.at(1)
