"""Seeded integrals with linear lines, and their values by quadrature of the Schwinger parameters."""

from random import Random

import numpy as np
import sympy as sp
from mpmath import mp

import feyn

LOOPS = ("k", "l", "r")
DIMENSION = sp.Rational(37, 3)  # so high that the integrand has one narrow peak
FARTHEST = (
    17  # of log x; beyond it doubles lose the determinant, and the integrand must be negligible
)
# The products of the external momenta v, u and p, none of which makes F vanish by itself.
PRODUCTS = {
    "v^2": [1],
    "u^2": [1, 1, 1, 0, 2],
    "v.u": ["3/2", "1/3", 2, 0],
    "p^2": [-1, -2, 0],
    "p.v": [0, 0, "-1/4"],
    "p.u": [0],
}


def random_family(seed, loops, extra=1, vectors="vup", masses=(0, 0, 1), energies=(0, -1, -1, -2)):
    """The arguments of from_propagators: `extra` quadratic lines more than loops, and linear ones."""
    random, names = Random(seed), LOOPS[:loops]
    sums = [*names, *(f"{a}-{b}" for i, a in enumerate(names) for b in names[i + 1 :])]
    shifts = ["", "+p"] if "p" in vectors else [""]
    others = [q + shift for q in sums for shift in shifts if q + shift not in names]
    momenta = [*names, *random.sample(others, min(extra, len(others)))]
    lines = [f"({q})^2 - {random.choice(masses)}" for q in momenta]
    heavy = [f"({q}).{v}" for q in sums for v in vectors if v != "p"]
    for product in random.sample(heavy, min(random.randint(1, loops + 1), len(heavy))):
        factor = random.choice([2, 2, 2, 1, -2])
        lines.append(f"{factor}*{product} + ({random.choice(energies)})")
    known = (key for key in PRODUCTS if set(key) & set("vup") <= set(vectors))
    return {
        "propagators": lines,
        "loop_momenta": names,
        "external_momenta": list(vectors),
        "kinematics": {key: random.choice(PRODUCTS[key]) for key in known},
    }


def convergent(family, dimension=DIMENSION):
    """Powers and a dimension at which the integral converges well: near the middle of its polytope."""
    diagram = feyn.Diagram.from_propagators(**family)
    xs = sp.symbols(f"x1:{len(family['propagators']) + 1}")
    exponents = np.array(sp.Poly(diagram.U + diagram.F, *xs).monoms())
    middle = exponents.mean(axis=0) * float(dimension) / 2
    return [max(round(a), 1) for a in middle], dimension


def by_quadrature(family, powers, dimension, samples=400_000):
    """The integral and its error, by Monte Carlo in log x. U and F are made here, from the text.

    None if F is not positive, or the integral does not converge well.
    """
    names = sp.symbols([*family["loop_momenta"], *family["external_momenta"]])
    loops, size = len(family["loop_momenta"]), len(powers)
    lines = [sp.expand(_parsed(text)) for text in family["propagators"]]
    forms = np.array([sp.hessian(line, names) / 2 for line in lines], float)
    masses = np.array([-line.subs(dict.fromkeys(names, 0)) for line in lines], float)
    known = {_parsed(key): float(sp.S(x)) for key, x in family["kinematics"].items()}
    gram = np.array([[known[a * b] for b in names[loops:]] for a in names[loops:]])
    a, half = np.array(powers, float), float(dimension) / 2
    excess = a.sum() - loops * half

    def logarithm(logs):
        """That of the integrand, with the last parameter fixed at 1."""
        logs = np.column_stack([logs, np.zeros(len(logs))])
        x = np.exp(logs)
        whole = np.einsum("ni,iab->nab", x, forms)
        inner, mixed = whole[:, :loops, :loops], whole[:, :loops, loops:]
        rest = whole[:, loops:, loops:] - mixed.transpose(0, 2, 1) @ np.linalg.solve(inner, mixed)
        f = x @ masses - np.einsum("nab,ab->n", rest, gram)
        return logs @ a - half * np.log(np.linalg.det(inner)) - excess * np.log(f)

    random = np.random.default_rng(1)
    middle, spread = np.zeros(size - 1), np.eye(size - 1)
    for count in (*[samples // 30] * 10, samples):
        # Logistic tails are wide enough for those of the integrand.
        z = random.logistic(size=(count, size - 1))
        logs = middle + z @ spread.T
        if np.mean(far := np.abs(logs).max(axis=1) > FARTHEST) > 0.05:
            return None
        logs[far] = 0
        density = -(z + 2 * np.log1p(np.exp(-z))).sum(axis=1) - np.log(np.linalg.det(spread))
        with np.errstate(invalid="ignore", divide="ignore"):
            weights = np.exp(logarithm(logs) - density) * ~far
        if not np.isfinite(weights).all():
            return None
        middle = np.average(logs, axis=0, weights=weights)
        seen = np.atleast_2d(np.cov(logs.T, aweights=weights, ddof=0))
        spread = np.linalg.cholesky(0.4 * spread @ spread.T + 0.25 * seen)
    front = mp.gamma(excess) / mp.fprod(map(mp.gamma, a))
    return front * weights.mean(), abs(front) * weights.std() / samples**0.5


def _parsed(text):
    return sp.S(text.replace(".", "*").replace("^", "**"))


def heavy_loop(heavy, light, d):
    """One loop with these powers of 2·k·v - 1 and of k², in d dimensions (Grozin's I)."""
    above = mp.gamma(heavy + 2 * light - d) * mp.gamma(d / 2 - light)
    return above * mp.rgamma(heavy) * mp.rgamma(light)
