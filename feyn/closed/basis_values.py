"""The canonical integrals J at the point, from the numbers of the masters.

Those numbers are the dearest part of a closed form, so each master is had only as far in eps as it
matters, and only to a few dozen digits. Where more are needed, they come from the constants of J in a
corner. These have uniform weight but for one common factor, a rational function of eps. So their
quotients are recognised from far fewer digits than the mixed weights of a result, and the simplest
master alone then gives that factor to any precision (J. M. Henn, arXiv:1304.1806).
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import sympy as sp
from flint import acb, acb_mat

from feyn.closed.branch import Branch
from feyn.closed.canonical.form import CanonicalForm
from feyn.closed.canonical.system import MasterSystem
from feyn.closed.corners import CornerPath
from feyn.closed.in_eps import series_at, valuation
from feyn.closed.polylogs.constants import recognise
from feyn.closed.polylogs.function import balls
from feyn.closed.solution import Columns, LastPowers, in_words, needed_rows
from feyn.closed.task import Task
from feyn.closed.words import Letters, is_nothing, lengthened
from feyn.model.amplitude import Amplitude
from mob import checkpoint


@dataclass(frozen=True, eq=False)
class UniformConstants:
    """Those of J in a corner, over that of the `simplest` J; by the number of a J and their weight."""

    corner: CornerPath
    simplest: int
    first: int  # the leading power of eps
    quotients: Mapping[tuple[int, int], sp.Expr]


class BasisValues:
    """All values are at the working precision. Entries that cannot reach the amplitudes are arbitrary."""

    def __init__(
        self, task: Task, system: MasterSystem, form: CanonicalForm, branch: Branch
    ) -> None:
        self._task, self._masters, self._form, self._branch = task, system.masters, form, branch
        entries = [(i, valuation(x)) for row in form.targets for i, x in enumerate(row) if x]
        self.needs = self._with_sources(
            {i: task.order - k for i, k in sorted(entries, reverse=True)}
        )

    @cached_property
    def _links(self) -> set[tuple[int, int]]:
        """Each pair of a J and one in its derivative."""
        matrices = [x.tolist() for x in (*self._form.residues, *self._form.odd.values())]
        return {
            (i, j)
            for rows in matrices
            for i, row in enumerate(rows)
            for j, x in enumerate(row)
            if x
        }

    def _with_sources(self, needs: LastPowers) -> LastPowers:
        found = dict(needs)
        while raised := [
            (i, j)
            for i, j in self._links
            if i in found and (j not in found or found[j] < found[i] - 1)
        ]:
            for i, j in raised:
                found[j] = max(found.get(j, found[i] - 1), found[i] - 1)
        return found

    def from_masters(self, digits: int) -> Columns:
        """From the first power of eps that is not zero."""
        return self._values(self.needs, digits)

    def _values(self, needs: LastPowers, digits: int) -> Columns:
        rows, coordinates = self._form.from_masters, self._branch.coordinates()
        entries = [(i, j, x) for i in needs for j, x in enumerate(rows[i]) if x]
        if not (orders := dict(sorted((j, needs[i] - valuation(x)) for i, j, x in entries))):
            return {}
        amplitudes = [Amplitude(self._masters[j]) for j in orders]
        masters = dict(
            zip(orders, self._task.numbers(amplitudes, list(orders.values()), digits), strict=True)
        )
        found: Columns = {}
        for i, j, entry in entries:
            checkpoint("changing the basis")
            series = series_at(entry, coordinates, needs[i] - min(masters[j]))
            for (a, x), (b, y) in product(series.items(), masters[j].items()):
                if a + b <= needs[i]:
                    found.setdefault(a + b, self._zero())[i, 0] += x * y
        last = max(needs.values())
        first = min((power for power, x in found.items() if not is_nothing(x)), default=last + 1)
        return {k: found.get(k, self._zero()) for k in range(first, last + 1)}

    def _zero(self) -> acb_mat:
        return acb_mat(len(self._masters), 1)

    def uniform_constants(
        self, values: Columns, corner: CornerPath, digits: int
    ) -> UniformConstants | None:
        """None if the digits do not show them, or if no J is simpler than the rest."""
        if any(letter.signs is None for letter in corner.letters):
            return None
        constants, first = self._constants(values, corner, self.needs), min(values)
        leading = (i for i in self.needs if not is_nothing(constants[first][i, 0]))
        count, simplest = min((len(self._with_sources({i: 0})), i) for i in leading)
        if count == len(self.needs):
            return None
        divisor = self._factor(simplest, corner, digits)
        quotients = {}
        for i, need in sorted(self.needs.items(), key=lambda item: -item[1]):
            found: list[acb] = []
            for weight in range(need - first + 1):
                known = sum((x * divisor[first + weight - k] for k, x in enumerate(found)), acb(0))
                quotient = (constants[first + weight][i, 0] - known) / divisor[first]
                if (exact := recognise(quotient, weight)) is None:
                    return None
                quotients[i, weight] = exact
                found += balls([exact], {})
        return UniformConstants(corner, simplest, first, quotients)

    def from_constants(self, known: UniformConstants, digits: int) -> Columns:
        corner, factor = known.corner, self._factor(known.simplest, known.corner, digits)
        constants = {power: self._zero() for power in factor if power >= known.first}
        for (i, weight), x in zip(
            known.quotients, balls(list(known.quotients.values()), {}), strict=True
        ):
            for power, column in constants.items():
                column[i, 0] += x * factor.get(power - weight, 0)
        values: Columns = {}
        layer: dict[Letters, acb_mat] = {}
        for power, constant in constants.items():
            wanted = needed_rows(self.needs, power, len(self._masters))
            layer = lengthened(layer, corner.ball_residues(wanted), corner.legs)
            values[power] = sum(
                (layer[word] * x for word, x in corner.values(layer).items()), constant
            )
            layer[()] = constant
        return values

    def _factor(self, simplest: int, corner: CornerPath, digits: int) -> dict[int, acb]:
        """The constant of one J, as far in eps as any J is needed."""
        needs = self._with_sources({simplest: max(self.needs.values())})
        constants = self._constants(self._values(needs, digits), corner, needs)
        return {power: column[simplest, 0] for power, column in constants.items()}

    def _constants(self, values: Columns, corner: CornerPath, needs: LastPowers) -> Columns:
        layers = in_words(corner, values, needs)
        return {power: layer.get((), self._zero()) for power, layer in layers.items()}
