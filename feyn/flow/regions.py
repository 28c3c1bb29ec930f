"""The leading term of an integral as the auxiliary mass η of its heavy lines grows.

In a region, some loop momenta are hard, of order √η, and the others stay as they are. The soft lines
are all those that no hard momentum enters. To leading order the integral then is a product:

- the other lines, as a vacuum diagram in which the heavy ones have mass 1 and the light ones none;
- the light soft lines, which are the diagram with the hard part shrunk to a point;
- η^(k·D/2 - n), for k hard loops, where n adds the powers of the hard lines and the heavy soft ones.

Without numerators no tensor appears. Regions are found from the momenta, so no graph is needed.

V. A. Smirnov, "Applied Asymptotic Expansions in Momenta and Masses" (Springer, 2002), chapter 4.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

from flint import acb, fmpq

from feyn.reduction.sectors import SectorBits, Shape, members, sector_of
from feyn.reduction.topology import LinePowers, Propagator, Scalar, Space, Topology, echelon_basis
from mob.algebra.gaussian import NOUGHT, ONE


@dataclass(frozen=True)
class Leading:
    """η^(k·D/2 - order) · Σ hard·soft, for the regions with k hard loops."""

    order: int
    products: tuple[tuple[Scalar, Scalar], ...]

    def value(self, factors: Mapping[Scalar, acb]) -> acb:
        return sum((factors[hard] * factors[soft] for hard, soft in self.products), acb(0)).mid()


@dataclass(frozen=True)
class _Subdiagram:
    """Some lines of a topology, by their numbers, as they are in one factor of a region."""

    space: Space
    lines: dict[int, Propagator]

    def scalar(self, powers: LinePowers) -> Scalar:
        return Scalar.of(self.space, ((line, powers[i]) for i, line in self.lines.items()))

    @property
    def is_scaleless(self) -> bool:
        return (
            self.space.loops > 0 and Shape.of(self.space, tuple(self.lines.values())).is_scaleless
        )


def leading_term(
    topology: Topology, heavy: SectorBits, powers: LinePowers, hard_loops: int
) -> Leading | None:
    """That of an integral without numerators; None if no region has so many hard loops."""
    found: dict[int, list[tuple[Scalar, Scalar]]] = {}
    for hard, soft in _regions(topology, heavy, sector_of(powers), hard_loops):
        order = sum(a for i, a in enumerate(powers) if i not in soft.lines)
        found.setdefault(order, []).append((hard.scalar(powers), soft.scalar(powers)))
    return Leading(min(found), tuple(found[min(found)])) if found else None


@lru_cache(maxsize=4096)
def _regions(
    topology: Topology, heavy: SectorBits, sector: SectorBits, hard_loops: int
) -> list[tuple[_Subdiagram, _Subdiagram]]:
    """The hard and the soft factor of each region that is not scaleless."""
    space = topology.space
    regions = []
    for rows, places in _soft_spaces(topology, sector & ~heavy, space.loops - hard_loops):
        hard, soft = (
            _Subdiagram(Space(hard_loops, ()), {}),
            _Subdiagram(Space(len(rows), space.gram), {}),
        )
        for i in members(sector):
            momentum, mass2, _ = topology.lines[i]
            # The new loop momenta are the rows, and the old ones that lead no row. The Jacobian is 1.
            shares = [momentum[j] for j in places]
            rest = [
                momentum[j] - sum(share * row[j] for share, row in zip(shares, rows, strict=True))
                for j in range(space.loops)
                if j not in places
            ]
            if any(rest):
                hard.lines[i] = Propagator.of(rest, ONE if heavy >> i & 1 else NOUGHT)
            elif not heavy >> i & 1:
                soft.lines[i] = Propagator.of([*shares, *momentum[space.loops :]], mass2)
        if not (hard.is_scaleless or soft.is_scaleless):
            regions.append((hard, soft))
    return regions


def _soft_spaces(
    topology: Topology, light: SectorBits, dimension: int
) -> Iterator[tuple[Sequence[Sequence[fmpq]], list[int]]]:
    """Each space of loop momenta of this dimension that light lines span, by its reduced basis."""
    vectors = dict.fromkeys(
        topology.lines[i].momentum[: topology.space.loops] for i in members(light)
    )
    seen = []
    for chosen in combinations(vectors, dimension):
        rows, places = echelon_basis(chosen)
        if len(rows) == dimension and rows not in seen:
            seen.append(rows)
            yield rows, places
