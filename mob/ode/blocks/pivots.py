"""Small linear systems of balls, with more equations than unknowns."""

from collections.abc import Hashable, Sequence

from flint import acb

from mob.balls.sizes import magnitude

# By how much each spare equation fails, by a name that every run gives it, in any process.
Misses = dict[Hashable, acb]

SAME_MISS = 16  # bits; rounding errors of two precisions do not share so many


def named(name: Hashable, misses: Misses) -> Misses:
    """The same, told apart from others by a further name."""
    return {(name, own): miss for own, miss in misses.items()}


def are_real(misses: Misses, others: Misses) -> bool:
    """Whether two runs at different precisions show that a spare equation does not hold.

    One that holds misses only by rounding, which is quite different in the two. One that does not
    misses by the same amount in both, however small that is. So no scale has to be guessed.
    """
    pairs = ((misses[name], others[name]) for name in misses.keys() & others.keys())
    return any(magnitude(a - b) < magnitude(a) - SAME_MISS for a, b in pairs)


class Pivots:
    """Takes equations row·x = value in the order given, and keeps those that are independent.

    A coefficient whose ball holds zero counts as zero, so the rows must be rigorous. If the
    unknowns come in groups of so many `together`, later groups are the ones to be left free.

    >>> pivots = Pivots(1)
    >>> pivots.add([acb(2)], acb(6), "first"), pivots.add([acb(1)], acb(4), "second")
    (True, False)
    >>> pivots.solution(), pivots.misses
    ([3.00000000000000], {'second': 1.00000000000000})
    """

    def __init__(self, size: int, together: int = 0) -> None:
        self.size, self._together = size, together or size
        self.misses: Misses = {}
        self._rows: list[tuple[int, list[acb]]] = []

    @property
    def is_complete(self) -> bool:
        return len(self._rows) == self.size

    def add(self, row: Sequence[acb], value: acb, name: Hashable) -> bool:
        """Whether the equation is independent of those before it."""
        rest = [*row, value]
        for j, known in self._rows:
            if not (factor := rest[j]).is_zero():
                rest = [a - factor * b for a, b in zip(rest, known, strict=True)]
                rest[j] = acb(0)
        columns = [j for j in range(self.size) if not rest[j].contains(0)]
        if not columns:
            self.misses[name] = rest[-1].mid()
            return False
        j = max(columns, key=lambda k: (-(k // self._together), magnitude(rest[k])))
        scaled = [rest[k] / rest[j] if k in columns else acb(0) for k in range(self.size)]
        self._rows.append((j, [*scaled, (rest[-1] / rest[j]).mid()]))
        return True

    def solution(self) -> list[acb]:
        """With zero for what is left free."""
        x = [acb(0)] * self.size
        for j, row in reversed(self._rows):
            x[j] = (row[-1] - sum(a * b for a, b in zip(row, x, strict=False))).mid()
        return x
