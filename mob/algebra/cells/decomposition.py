"""A point in each open cell of the set where some polynomials are positive, and which cells join.

Eliminating a variable leaves the leading coefficients, discriminants and resultants. Over a connected
set where none of these vanishes, the real roots in that variable keep their number and order. So the
gaps between roots, taken one variable after another, are connected cells in which all signs are fixed,
and they fill the space but for walls of lower dimension. A cell's address is the index of each gap.

This is the cylindrical decomposition for strict inequalities: S. McCallum, "Solving polynomial strict
inequalities using cylindrical algebraic decomposition", The Computer Journal 36 (1993) 432.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, pairwise

from flint import fmpq, fmpq_mpoly

from mob.algebra.cells.lines import RootGap, gaps, is_clear, univariate
from mob.watch import checkpoint

# A limit on the work for one set of conditions, in steps that were measured at 20 to 50 µs.
_STEPS = 100_000


class TooManyCells(Exception):
    """The allowance is spent."""


class Allowance:
    """The work that is left. It is counted, not timed, so that the result is always the same."""

    def __init__(self) -> None:
        self.steps = _STEPS

    def spend(self, steps: int) -> None:
        """Call this before the work."""
        checkpoint("finding the condition")
        self.steps -= steps
        if self.steps < 0:
            raise TooManyCells


def factors(polynomials: Iterable[fmpq_mpoly]) -> list[fmpq_mpoly]:
    """The distinct irreducible factors, with coprime whole coefficients."""
    return list({str(f): f for p in polynomials for f, _ in p.factor()[1]}.values())


def occurring(polynomials: Iterable[fmpq_mpoly]) -> list[int]:
    """The indices of the generators that occur."""
    return sorted({i for p in polynomials for i, degree in enumerate(p.degrees()) if degree > 0})


def resultant(p: fmpq_mpoly, q: fmpq_mpoly, axis: int, allowance: Allowance) -> fmpq_mpoly:
    """The resultant, charged with the factorisation that follows it."""
    degree = int(p.total_degree() * q.total_degree())
    allowance.spend(1 + degree ** max(2, len(occurring([p, q]))) // 16)
    return p.resultant(q, axis)


def projection(
    polynomials: Sequence[fmpq_mpoly], axis: int, allowance: Allowance
) -> list[fmpq_mpoly]:
    """The irreducible polynomials that are left when a generator is eliminated from such."""
    moving = [p for p in polynomials if p.degrees()[axis] > 0]
    # The resultant of p and p' is the discriminant times the leading coefficient.
    pairs = [*combinations(moving, 2), *((p, p.derivative(axis)) for p in moving)]
    walls = [resultant(p, q, axis, allowance) for p, q in pairs]
    return factors([p for p in polynomials if p.degrees()[axis] == 0] + walls)


class OpenCells:
    """The open cells in which all the conditions are positive.

    Constant conditions are ignored. Generators that do not occur keep the values of `origin`.
    """

    def __init__(
        self, conditions: Sequence[fmpq_mpoly], origin: Sequence[fmpq], allowance: Allowance
    ) -> None:
        self.conditions, self.origin, self.allowance = conditions, tuple(origin), allowance
        self.axes: list[int] = []
        self.walls: list[list[fmpq_mpoly]] = []
        self.signs: list[list[fmpq_mpoly]] = []
        self.known: dict[tuple[fmpq, ...], dict[int, tuple[RootGap, fmpq]]] = {}
        walls, signs = factors(conditions), list(conditions)
        axes = occurring(walls)
        while axes:
            axis = min(axes, key=lambda i: sorted((p.degrees()[i] for p in walls), reverse=True))
            axes.remove(axis)
            self.axes.insert(0, axis)
            self.walls.insert(0, [p for p in walls if p.degrees()[axis] > 0])
            self.signs.insert(0, [p for p in signs if p.degrees()[axis] > 0])
            walls = projection(walls, axis, allowance) if axes else []
            signs = _consequences(signs, axis)

    def samples(
        self, start: tuple[fmpq, ...] = ()
    ) -> Iterator[tuple[tuple[int, ...], tuple[fmpq, ...]]]:
        """The rest of the address, and a point, of each cell over these first coordinates."""
        if len(start) == len(self.axes):
            yield (), self._point(start)
            return
        for index, (_, middle) in self._gaps(start).items():
            for address, point in self.samples((*start, middle)):
                yield (index, *address), point

    def locate(self, point: Sequence[fmpq]) -> tuple[int, ...] | None:
        """The address of a cell that a segment joins to the point, which may lie on walls."""
        address: tuple[int, ...] = ()
        start: tuple[fmpq, ...] = ()
        for axis in self.axes:
            x = point[axis]
            options = [(gap.next_to(x), i) for i, (gap, _) in self._gaps(start).items()]
            if not options:
                return None
            _, value, index = min((abs(value - x), value, i) for value, i in options)
            address, start = (*address, index), (*start, value)
        return address if is_clear(self.conditions, point, self._point(start)) else None

    def component(self, point: Sequence[fmpq]) -> set[tuple[int, ...]]:
        """The cells that are shown to be joined to the point. A narrow passage may be missed."""
        groups = {address: {address} for address, _ in self.samples()}
        self._join((), (), groups)
        home = self.locate(point)
        return set() if home is None else groups[home]

    def _join(
        self,
        address: tuple[int, ...],
        start: tuple[fmpq, ...],
        groups: dict[tuple[int, ...], set[tuple[int, ...]]],
    ) -> None:
        """Merge the groups of the cells over `start`, by short steps across each wall."""
        if len(start) + 1 >= len(self.axes):
            return  # The walls of the last variable are zeros of the conditions.
        stack, axis = self._gaps(start), self.axes[len(start)]
        for index, (_, middle) in stack.items():
            self._join((*address, index), (*start, middle), groups)
        for i, j in pairwise(stack):
            sides = {(*address, i), (*address, j)}
            near = [group for key, group in groups.items() if key[: len(start) + 1] in sides]
            left, right = stack[i][0].next_to(stack[j][1]), stack[j][0].next_to(stack[i][1])
            for index, here, there in (i, left, right), (j, right, left):
                if j > i + 1 or len({id(groups[min(group)]) for group in near}) < 2:
                    break
                for rest, point in self.samples((*start, here)):
                    across = (*point[:axis], there, *point[axis + 1 :])
                    if is_clear(self.conditions, point, across) and (other := self.locate(across)):
                        merged = groups[*address, index, *rest] | groups[other]
                        groups.update(dict.fromkeys(merged, merged))

    def _gaps(self, start: tuple[fmpq, ...]) -> dict[int, tuple[RootGap, fmpq]]:
        """The gaps of the next variable that have the right signs, each with a value in it."""
        if start not in self.known:
            level, fixed = len(start), dict(zip(self.axes, start, strict=False))
            axis, walls = self.axes[level], self.walls[level]
            self.allowance.spend(sum(int(p.degrees()[axis]) ** 2 + 1 for p in walls))
            signs = [univariate(p.subs(fixed), axis) for p in self.signs[level]]
            found = gaps(univariate(p.subs(fixed), axis) for p in walls)
            self.known[start] = {
                index: (gap, x)
                for index, gap in enumerate(found)
                for x in [gap.middle()]
                if all(p(x) > 0 for p in signs)
            }
        return self.known[start]

    def _point(self, values: tuple[fmpq, ...]) -> tuple[fmpq, ...]:
        fixed = dict(zip(self.axes, values, strict=True))
        return tuple(fixed.get(i, x) for i, x in enumerate(self.origin))


def _consequences(conditions: Sequence[fmpq_mpoly], axis: int) -> list[fmpq_mpoly]:
    """Conditions without this generator that follow, so that fewer cells outside are visited.

    Each lower bound is below each upper bound, as in Fourier-Motzkin elimination.
    """
    slopes = [(p, p.derivative(axis)) for p in conditions]
    bounds = [(p, a.leading_coefficient()) for p, a in slopes if a.total_degree() == 0]
    pairs = [p / a - q / b for p, a in bounds if a > 0 for q, b in bounds if b < 0]
    return [p for p, a in slopes if a.is_zero()] + pairs
