"""A point in each open cell of the set where some polynomials are positive, and which cells join.

Eliminating a variable leaves the leading coefficients, discriminants and resultants. Over a connected
set where none of these vanishes, the real roots in that variable keep their number and order. So the
gaps between roots, taken one variable after another, are connected cells in which all signs are fixed,
and they fill the space but for walls of lower dimension. A cell's address is the index of each gap.

This is the cylindrical decomposition for strict inequalities: S. McCallum, "Solving polynomial strict
inequalities using cylindrical algebraic decomposition", The Computer Journal 36 (1993) 432.
"""

from collections.abc import Iterator, Sequence

from flint import fmpq, fmpq_mpoly

from mob.algebra.cells.lines import RootGap, gaps, is_clear, univariate
from mob.algebra.cells.projections import Allowance, consequences, factors, occurring, projection

CellAddress = tuple[int, ...]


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
            signs = consequences(signs, axis)

    def samples(
        self, start: tuple[fmpq, ...] = ()
    ) -> Iterator[tuple[CellAddress, tuple[fmpq, ...]]]:
        """The rest of the address, and a point, of each cell over these first coordinates."""
        if len(start) == len(self.axes):
            yield (), self._point(start)
            return
        for index, (_, middle) in self._gaps(start).items():
            for address, point in self.samples((*start, middle)):
                yield (index, *address), point

    def locate(self, point: Sequence[fmpq]) -> CellAddress | None:
        """The address of a cell that a segment joins to the point, which may lie on walls."""
        address: CellAddress = ()
        start: tuple[fmpq, ...] = ()
        for axis in self.axes:
            stack = self._gaps(start)
            if not stack:
                return None
            _, index = min((gap.distance(point[axis]), i) for i, (gap, _) in stack.items())
            address, start = (*address, index), (*start, stack[index][0].next_to(point[axis]))
        return address if is_clear(self.conditions, point, self._point(start)) else None

    def component(self, point: Sequence[fmpq]) -> set[CellAddress]:
        """The cells that are shown to be joined to the point. A narrow passage may be missed."""
        groups = {address: {address} for address, _ in self.samples()}
        self._join((), (), groups)
        home = self.locate(point)
        return set() if home is None else groups[home]

    def _join(
        self,
        address: CellAddress,
        start: tuple[fmpq, ...],
        groups: dict[CellAddress, set[CellAddress]],
    ) -> None:
        """Merge the groups of the cells over `start`, by short steps across each wall."""
        if len(start) + 1 >= len(self.axes):
            return  # The walls of the last variable are zeros of the conditions.
        stack, axis = self._gaps(start), self.axes[len(start)]
        for index, (_, middle) in stack.items():
            self._join((*address, index), (*start, middle), groups)
        for i in (i for i in stack if i + 1 in stack):
            left, right = (
                {(*address, j, *rest): x for rest, x in self.samples((*start, stack[j][1]))}
                for j in (i, i + 1)
            )
            # Most cells see a neighbour's sample, which is cheaper than new ones next to the wall.
            for a, b in zip(left, right, strict=False):
                if groups[a] is not groups[b] and is_clear(self.conditions, left[a], right[b]):
                    _merge(groups, a, b)
            for j, k in (i, i + 1), (i + 1, i):
                if not (left and right) or len({id(groups[a]) for a in left | right}) == 1:
                    break
                here, there = stack[j][0].next_to(stack[k][1]), stack[k][0].next_to(stack[j][1])
                for rest, point in self.samples((*start, here)):
                    across = (*point[:axis], there, *point[axis + 1 :])
                    if is_clear(self.conditions, point, across) and (other := self.locate(across)):
                        _merge(groups, (*address, j, *rest), other)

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


def _merge(
    groups: dict[CellAddress, set[CellAddress]], first: CellAddress, second: CellAddress
) -> None:
    small, large = sorted((groups[first], groups[second]), key=len)
    if small is not large:
        large |= small
        groups.update(dict.fromkeys(small, large))
