"""The normalisations that results can be given in."""

from functools import lru_cache

import sympy as sp

from feyn.errors import InputError, suggestion
from feyn.model.family import Family
from feyn.model.values import EPS
from mob import Affine

MEANINGS = {
    "default": "∫ ∏ d^Dk/(iπ^(D/2)) ∏ 1/(-q² + m² - i0)^a",
    "msbar": "the default times exp(L·γ·eps)",
    "pysecdec": "the default times (-1)^Σa",
    "qcdloop": "the default times (-1)^Σa/r_Γ",
}

EUCLIDEAN = "∫ ∏ d^Dk/π^(D/2) ∏ 1/(q² + m²)^a"  # the default, in that signature


def meaning(convention: str, is_euclidean: bool) -> str:
    if not is_euclidean:
        return MEANINGS[convention]
    own = EUCLIDEAN if convention == "default" else MEANINGS[convention]
    return f"{own}, with Euclidean products"


def factor(convention: str, family: Family) -> sp.Expr:
    """What the default convention is multiplied by."""
    if convention not in MEANINGS:
        raise InputError(
            f"there is no convention {convention!r}; {suggestion(convention, MEANINGS)}"
        )
    if convention == "default":
        return sp.S.One
    if convention == "msbar":
        return sp.exp(family.loops * sp.EulerGamma * EPS)
    if convention == "qcdloop" and family.loops != 1:
        raise InputError(
            f"qcdloop is a one-loop convention, and this diagram has {family.loops} loops; use msbar"
        )
    return _signed(convention, family.total_power)


@lru_cache(maxsize=256)
def _signed(convention: str, total_power: Affine) -> sp.Expr:
    # For a power that is not whole, q² - m² + i0 makes (-1)^a the phase -πa, as in pySecDec.
    sign = sp.exp(-sp.I * sp.pi * total_power.expression())
    if convention == "pysecdec":
        return sign
    return sign * sp.gamma(1 - 2 * EPS) / (sp.gamma(1 + EPS) * sp.gamma(1 - EPS) ** 2)
