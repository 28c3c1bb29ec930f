"""Whether an integral with linear lines has a value. There are two ways in which it can have none.

A *pinch*: a sum of linear lines with positive weights holds no loop momentum, as for k·v and -k·v.
Their -i0 then put poles on both sides of the contour, and the contour cannot avoid them.

A *rapidity divergence*: a pole that eps does not move. The integral is that of x^a·G^(-D/2), with
G = U + F, so its poles come from the facets of the Newton polytope of G. If the exponents m obey
r·m + c ≥ 0, scaling each x by t^r gives ∫ dt/t · t^weight·(1 + …), with the *weight* r·a + c·D/2. The
dots are powers of t, whose exponents are sums of the heights r·m + c. Where c = 0 the dimension drops
out. Without linear lines, that happens only on the facets x = 0, whose poles 1/Γ(a) cancels.

M. Nilsson and M. Passare, "Mellin transforms of multivariate rational functions", arXiv:1010.5060;
G. Heinrich et al., "Expansion by regions with pySecDec", arXiv:2108.10807.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache

import sympy as sp
from flint import fmpq, fmpq_mat

from feyn.brackets.symanzik import symanzik
from feyn.errors import InputError
from feyn.model.family import Family, Line
from feyn.model.kinematics import Kinematics, Momentum
from feyn.model.values import EPS
from mob import Affine
from mob.algebra.lattice import Vector, dot, integer_rows, kernel
from mob.algebra.monomials import Monomial
from mob.algebra.polytopes import extreme_rays, facets
from mob.algebra.rationals import rational

ON_SHELL = "a line outside every loop is on its mass shell, so the diagram is infinite"
NULL_LINE = "a light-like line has neither an energy nor a product with another momentum"
PINCH = (
    "linear lines of opposite sign, like k.v and -k.v, have their poles on both sides of the contour "
    "and can pinch it; if they are meant to lie on one side, reverse the sign of one line, and "
    "otherwise separate them by partial fractions"
)
RAPIDITY = (
    "dimensional regularisation does not define this integral: its linear lines give it a rapidity "
    "divergence, which no dimension regulates; give one of them an analytic regulator, such as the "
    "power 1 + eps or a symbol, or an energy"
)


def pinching(lines: Sequence[Line], loops: int, kinematics: Kinematics) -> tuple[int, ...]:
    """The places of some linear lines that pinch the contour together; none if there is no pinch.

    A sum of velocities counts as zero if it is orthogonal to all momenta, or to all velocities: v + u
    does so at v·u = -1. With symbols in the products, the pinch is there for all their values.
    """
    linear = tuple(
        (i, Line(x.momentum, sp.S.Zero, Affine(), x.velocity))
        for i, x in enumerate(lines)
        if x.velocity
    )
    return _pinching(linear, loops, kinematics) if len(linear) > 1 else ()


@lru_cache(maxsize=1024)
def _pinching(
    linear: tuple[tuple[int, Line], ...], loops: int, kinematics: Kinematics
) -> tuple[int, ...]:
    units = sp.eye(len(kinematics.momenta))
    velocities = sp.Matrix([line.velocity[loops:] for _, line in linear])
    gram = sp.Matrix(kinematics.gram)
    for probes in (units, gram, velocities * gram):
        parts = {i: _loop_part(line, loops, probes) for i, line in linear}
        if found := _cancelling({i: part for i, part in parts.items() if part}):
            return found
    return ()


def require_no_pinch(family: Family) -> None:
    if pinching(family.lines, family.loops, family.kinematics):
        raise InputError(PINCH)


def require_defined(blocks: Sequence[Family]) -> None:
    """Raise InputError if the product of these has a pole that neither eps nor a symbol moves.

    They have no numerators. Where one is scaleless for a reason that is regulated, the product is 0.
    """
    if not any(block.has_linear_lines for block in blocks):
        return
    forms = [x for block in blocks for x in (block.dimension, *(y.power for y in block.lines))]
    # A fixed dimension is the limit of a regulated one.
    shift = Affine() if any(EPS.name in x.names for x in forms) else Affine.of(EPS.name)
    flat = [_weight(x, block, shift) for block in blocks for x in _rescalings(_exponents(block))]
    if flat and not any(flat):
        raise InputError(RAPIDITY)
    for block in () if flat else (x for x in blocks if x.has_linear_lines):
        exponents = _exponents(block)
        for facet in _facets(exponents):
            heights = {dot(facet, (*m, 1)) for m in exponents}
            if _is_reached(_weight(facet, block, shift), heights):
                raise InputError(RAPIDITY)


def is_regulated_by_dimension(monomials: Collection[Monomial]) -> bool:
    """Whether the dimension defines every integral with these terms in U + F, whatever its powers.

    It then defines those with fewer lines too. Only so does integration by parts hold at whole powers:
    otherwise a coefficient that vanishes can meet an integral that is infinite.
    """
    exponents = frozenset(monomials)
    if not exponents:
        return True
    if flat := _rescalings(exponents):
        return any(c for *_, c in flat)
    return all(c or min(r) >= 0 for *r, c in _facets(exponents))


def _loop_part(line: Line, loops: int, probes: sp.Matrix) -> dict[object, fmpq]:
    """The line's products of each loop momentum with each probe, term by term."""
    seen: Momentum = tuple(probes * sp.Matrix(line.velocity[loops:]))
    return {
        (k, j, term): rational(c * size)
        for k, c in enumerate(line.momentum[:loops])
        for j, product in enumerate(seen)
        for term, size in sp.expand(product).as_coefficients_dict().items()
        if c * size
    }


def _cancelling(vectors: dict[int, dict[object, fmpq]]) -> tuple[int, ...]:
    """The keys of the fewest vectors that add up to zero with positive weights."""
    axes = dict.fromkeys(axis for vector in vectors.values() for axis in vector)
    if not axes:
        return ()
    rows = fmpq_mat([[vector.get(axis, 0) for vector in vectors.values()] for axis in axes])
    relations = kernel(integer_rows(rows.numer_denom()[0]), len(vectors))
    if not relations:
        return ()
    walls = list(zip(*relations, strict=True))
    found = (
        tuple(i for i, wall in zip(vectors, walls, strict=True) if dot(wall, ray))
        for ray in extreme_rays(walls)
    )
    return min(found, key=lambda places: (len(places), places), default=())


def _exponents(block: Family) -> frozenset[Monomial]:
    polynomials = symanzik(block)
    return frozenset((*polynomials.u, *polynomials.f()))


@lru_cache(maxsize=256)
def _rescalings(exponents: frozenset[Monomial]) -> Sequence[Vector]:
    """A basis of the (r, c) at which every height is 0. There are some if the integral is scaleless."""
    rows = [(*m, 1) for m in sorted(exponents)]
    return kernel(rows, len(rows[0]))


@lru_cache(maxsize=256)
def _facets(exponents: frozenset[Monomial]) -> list[Vector]:
    """All but that of F alone, whose poles the factor 1/Γ((L + 1)·D/2 - Σa) cancels."""
    return [facet for facet in facets(list(exponents)) if set(facet[:-1]) != {-1}]


def _weight(facet: Vector, block: Family, shift: Affine) -> Affine:
    *r, c = facet
    parts: Iterator[Affine] = (x.power * k for x, k in zip(block.lines, r, strict=True))
    return sum(parts, (block.dimension / 2 - shift) * c)


def _is_reached(weight: Affine, heights: set[int]) -> bool:
    """Whether some heights, each as often as it takes, bring the weight to zero."""
    if not weight.is_pole():
        return False
    depth, sums = -int(weight.constant.p), {0}
    for total in range(1, depth + 1):
        if any(total - height in sums for height in heights):
            sums.add(total)
    return depth in sums
