"""U and F as a block's best representation has factorised them, in the user's numbering of the lines."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import sympy as sp

from feyn.brackets.blocks import canonical_order
from feyn.brackets.derivation import Block
from feyn.brackets.schwinger import SHOWN_U, shown_variable
from feyn.brackets.symanzik import symanzik
from feyn.model.family import Family
from mob import Affine
from mob.algebra.monomials import expression


def as_factorised(
    family: Family, blocks: Iterable[Block], variables: Sequence[sp.Symbol]
) -> tuple[sp.Expr, sp.Expr] | None:
    """None unless one of the blocks has all the lines, and takes them at once. F may hold the symbol U."""
    block = next((x for x in blocks if len(x.family.lines) == len(family.lines)), None)
    if block is None or not block.polynomials:
        return None
    orders = zip(_order(block.family), _order(family), strict=True)
    names = {shown_variable(i): variables[j] for i, j in orders}
    u, f = (x.xreplace(names) for x in block.polynomials)
    # Multiples of a line or of a loop momentum make the block's polynomials differ from the family's.
    own = symanzik(family)
    point = {x: sp.Integer(3) ** (i + 5) + 7**i for i, x in enumerate(variables)}
    pairs = ((u, own.u), (f.xreplace({SHOWN_U: u}), own.f()))
    if any(sp.expand((a - expression(b, variables)).xreplace(point)) != 0 for a, b in pairs):
        return None
    is_taken = any(x.name == "U" for x in f.free_symbols)
    return u, f.xreplace({SHOWN_U: u if is_taken else sp.Symbol("U")})


def _order(family: Family) -> tuple[int, ...]:
    lines = tuple(replace(x, power=Affine.of(1)) for x in family.lines)
    return canonical_order(replace(family, lines=lines))
