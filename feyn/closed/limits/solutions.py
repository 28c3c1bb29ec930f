"""The fundamental solution H(v)·v^R of `frobenius` as balls, at one small rational eps.

Over a common denominator the system is q·v·Z' = P·Z, so each term of H follows from the last few.
Balls would grow much faster than the errors of that recurrence, so it runs on midpoints. The size of
the last terms is taken as the error: it shows both the cut and any rounding that has grown.
"""

from collections.abc import Sequence
from functools import cached_property
from math import ceil, log, log2

from flint import acb, acb_mat, arb, arb_mat, ctx, fmpq, fmpq_mpoly, fmpq_poly

from feyn.closed.canonical.matrices import AnyRows, times
from feyn.closed.canonical.places import denominator_factors
from feyn.closed.limits.frobenius import FuchsianSystem
from mob import checkpoint
from mob.balls.sizes import largest

SPARE_TERMS = 12  # a margin, for terms that grow like a power of their number


def at(rows: AnyRows, eps: fmpq, v: fmpq) -> arb_mat:
    return arb_mat([[x.above(eps, v) / x.below(eps, v) if x else 0 for x in row] for row in rows])


def _in_v(polynomial: fmpq_mpoly, eps: fmpq) -> fmpq_poly:
    terms = {int(m[1]): c for m, c in polynomial.subs({0: eps}).terms()}
    return fmpq_poly([terms.get(k, 0) for k in range(max(terms, default=0) + 1)])


class LimitSolutions:
    def __init__(self, system: FuchsianSystem) -> None:
        self.system = system

    @cached_property
    def singular(self) -> list[fmpq_poly]:
        """The polynomials that vanish at the other singular points. Any with eps are only apparent."""
        entries = (x for row in (*self.system.matrix, *self.system.targets) for x in row)
        plain = (x for x in denominator_factors(entries) if not x.degrees()[0] and len(x) > 1)
        return [_in_v(x, fmpq(0)) for x in plain]

    @cached_property
    def radius(self) -> float:
        """log2 of the radius within which H converges, or 0 if it does everywhere."""
        with ctx.workprec(64):
            roots = (root for x in self.singular for root, _ in x.complex_roots())
            return min((float(abs(root).log()) / log(2) for root in roots), default=0.0)

    def values(self, eps: fmpq, points: Sequence[fmpq], bits: int) -> list[acb_mat]:
        """At points well inside the radius, with the working precision. A negative one is v - i0."""
        size = len(self.system.matrix)
        farthest = max(log2(abs(int(v.p))) - log2(int(v.q)) for v in points)
        terms = self._terms(eps, ceil(bits / (self.radius - farthest)) + SPARE_TERMS)
        found = []
        for v in points:
            total = terms[-1]
            for term in reversed(terms[:-1]):
                total = total * v + term
            tail = largest(x for term in terms[-SPARE_TERMS:] for x in term.entries())
            error = max(tail + farthest * (len(terms) - SPARE_TERMS), -ctx.prec * 3 / 4)
            total = total + arb_mat(size, size, [arb(0, arb(2) ** ceil(error))] * size**2)
            logarithm = acb(v).log().conjugate()
            found.append(acb_mat(total) * (acb_mat(self._residue(eps)) * logarithm).exp())
        return found

    def _residue(self, eps: fmpq) -> arb_mat:
        return at(self.system.matrix, eps, fmpq(0))

    def _terms(self, eps: fmpq, count: int) -> list[arb_mat]:
        """n·Hn + Hn·R - R·Hn = Σ_m P_m·H_(n-m) - q_m·((n - m)·H_(n-m) + H_(n-m)·R), where q_0 = 1."""
        q, parts = self._cleared(eps)
        size, zero = len(self.system.matrix), fmpq(0)
        residue, nilpotent = self._residue(eps), at(self.system.nilpotent, eps, zero)
        exponents = at([[x.value for x in self.system.exponents]], eps, zero).entries()
        gaps = [b - a for a in exponents for b in exponents]
        rounds = 2 * self._nilpotency - 1
        terms = [arb_mat(size, size, [int(i == j) for i in range(size) for j in range(size)])]
        slopes = [residue]
        for n in range(1, count):
            checkpoint("solving about the limit")
            drive = term = arb_mat(size, size)
            for m in range(1, min(n + 1, len(parts))):
                drive = drive + parts[m] * terms[n - m] - slopes[n - m] * q[m]
            for _ in range(rounds):
                pairs = zip(drive.entries(), gaps, strict=True)
                part = arb_mat(size, size, [x / (gap + n) for x, gap in pairs])
                term, drive = term + part, nilpotent * part - part * nilpotent
            term = term.mid()
            terms.append(term)
            slopes.append(term * n + term * residue)
        return terms

    @cached_property
    def _nilpotency(self) -> int:
        """The least power of the nilpotent part that vanishes."""
        power, count = self.system.nilpotent, 1
        while any(map(any, power)):
            power, count = times(power, self.system.nilpotent), count + 1
        return count

    def _cleared(self, eps: fmpq) -> tuple[list[arb], list[arb_mat]]:
        """The coefficients of q and of P, as many of each."""
        q, numerators = self._common
        below, above = _in_v(q, eps), [[_in_v(x, eps) for x in row] for row in numerators]
        degrees = range(max(x.degree() for row in ([below], *above) for x in row) + 1)
        parts = [arb_mat([[x[m] / below[0] for x in row] for row in above]) for m in degrees]
        return [arb(below[m] / below[0]) for m in degrees], parts

    @cached_property
    def _common(self) -> tuple[fmpq_mpoly, list[list[fmpq_mpoly]]]:
        matrix = self.system.matrix
        q = matrix[0][0].below
        for row in matrix:
            for x in row:
                q *= x.below / q.gcd(x.below)
        return q, [[x.above * (q / x.below) for x in row] for row in matrix]
