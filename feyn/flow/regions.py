"""The leading term of an integral as the auxiliary mass η of its heavy lines grows.

In a region, some loop momenta are hard, of order √η, and the others stay as they are. The soft lines
are all those that no hard momentum enters. To leading order the integral then is a product:

- the other lines, as a vacuum diagram in which the heavy ones have mass 1 and the light ones none;
- the light soft lines, which are the diagram with the hard part shrunk to a point;
- η^(k·D/2 - n), for k hard loops, where n adds the powers of the hard lines and the heavy soft ones.

Where the heavy lines are the linear ones, hard momenta are of order η. The hard factor then keeps their
velocities, and the power is η^(k·D - n), in which quadratic lines count twice.

Without numerators no tensor appears. Regions are found from the momenta, so no graph is needed.

V. A. Smirnov, "Applied Asymptotic Expansions in Momenta and Masses" (Springer, 2002), chapter 4.
"""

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
    """η^(k·D/degree - order) · Σ hard·soft, for the regions with k hard loops."""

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


def degree_of(topology: Topology, heavy: SectorBits) -> int:
    """That of the heavy lines in the momenta. They are all linear, or none is."""
    return 1 if topology.lines[members(heavy)[0]].velocity else 2


def leading_term(
    topology: Topology, heavy: SectorBits, powers: LinePowers, hard_loops: int
) -> Leading | None:
    """That of an integral without numerators; None if no region has so many hard loops."""
    found: dict[int, list[tuple[Scalar, Scalar]]] = {}
    degree = degree_of(topology, heavy)
    rates = [1 if heavy >> i & 1 else 2 // degree for i in range(len(powers))]
    for hard, soft in _regions(topology, heavy, sector_of(powers), hard_loops):
        order = sum(a * rates[i] for i, a in enumerate(powers) if i not in soft.lines)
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
        inner: dict[int, Propagator] = {}
        soft = _Subdiagram(Space(len(rows), space.gram), {})
        for i in members(sector):
            momentum, mass2, velocity = topology.lines[i]
            # The new loop momenta are the rows, and the old ones that lead no row. The Jacobian is 1.
            shares = [momentum[j] for j in places]
            rest = [
                momentum[j] - sum(share * row[j] for share, row in zip(shares, rows, strict=True))
                for j in range(space.loops)
                if j not in places
            ]
            if any(rest):
                inner[i] = Propagator(tuple(rest), ONE if heavy >> i & 1 else NOUGHT, velocity)
            elif not heavy >> i & 1:
                soft.lines[i] = Propagator.of([*shares, *momentum[space.loops :]], mass2)
        hard = _hard_factor(space, hard_loops, inner)
        if not (hard.is_scaleless or soft.is_scaleless):
            regions.append((hard, soft))
    return regions


def _hard_factor(space: Space, loops: int, lines: Mapping[int, Propagator]) -> _Subdiagram:
    """Lines in so many hard momenta, with no external momenta but a basis of their velocities.

    A sum of velocities that is orthogonal to all of them is zero here, as in `families`.
    """
    spanning, places = echelon_basis([line.velocity for line in lines.values() if line.velocity])
    whole = Space(loops, tuple(tuple(space.product(u, v)[1] for v in spanning) for u in spanning))
    rows, kept = whole.external_basis

    def moved(line: Propagator) -> Propagator:
        momentum, mass2, velocity = line
        shares = (sum(row[n] * velocity[j] for n, j in enumerate(places)) for row in rows)
        own = [*[0] * loops, *shares] if velocity else ()
        return Propagator.of([*momentum, *[0] * len(kept)], mass2, own)

    gram = tuple(tuple(whole.gram[i][j] for j in kept) for i in kept)
    return _Subdiagram(Space(loops, gram), {i: moved(line) for i, line in lines.items()})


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
