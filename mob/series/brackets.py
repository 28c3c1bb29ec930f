"""Bracket series and the production rules P1, P2 and P3.

With φ_n = (-1)^n/n! and ⟨a⟩ = ∫ x^(a-1) dx over (0, ∞), a bracket series is
Σ ∏φ_n · ∏ base^exponent · ∏Γ(above)/∏Γ(below) · ∏⟨bracket⟩.

Reference: I. Gonzalez, K. Kohl and V. H. Moll, "Evaluation of entries in Gradshteyn and Ryzhik
employing the method of brackets" (2014).
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import sympy as sp
from flint import fmpq, fmpq_mat

from mob.algebra.affine import Affine
from mob.algebra.lattice import pivots
from mob.algebra.rationals import Rational
from mob.series.mellin import Mellin, Powers, factors_text, merge_powers

__all__ = ["BracketSeries"]


@dataclass(frozen=True)
class BracketSeries:
    """A bracket series under construction. Every method returns a new one.

    This is ∫ x^(s-1)·exp(-a·x) dx = Γ(s)/a^s:

    >>> x, a = sp.symbols("x a")
    >>> series = BracketSeries().times(x, "s").exponential([a * x]).integrate(x, measure=0)
    >>> print(series)
    Σ φ(n1) a^(n1) ⟨n1 + s⟩
    >>> print(series.solve())
    a^(-s) Γ(s)
    """

    indices: tuple[str, ...] = ()
    powers: Powers = ()
    above: tuple[Affine, ...] = ()
    below: tuple[Affine, ...] = ()
    brackets: tuple[Affine, ...] = ()

    @property
    def index(self) -> int:
        """Rule P3: sums minus brackets."""
        return len(self.indices) - len(self.brackets)

    def times(self, monomial: sp.Expr, exponent: Affine | str | Rational) -> BracketSeries:
        """Multiply by monomial^exponent, factor by factor.

        >>> x, y = sp.symbols("x y")
        >>> print(BracketSeries().times(x * y**2, "s"))
        x^(s) y^(2*s)
        """
        power = Affine.of(exponent)
        factors = ((base, power * k) for base, k in _factors(monomial))
        return replace(self, powers=merge_powers((*self.powers, *factors)))

    def times_gammas(
        self, above: Iterable[Affine] = (), below: Iterable[Affine] = ()
    ) -> BracketSeries:
        """Multiply by ∏Γ(above)/∏Γ(below)."""
        return replace(self, above=(*self.above, *above), below=(*self.below, *below))

    def exponential(self, terms: Iterable[sp.Expr]) -> BracketSeries:
        """Multiply by exp(-Σ terms) = Σ ∏ φ_n term^n.

        >>> print(BracketSeries().exponential(sp.symbols("x y")))
        Σ φ(n1,n2) x^(n1) y^(n2)
        """
        indices, powers = list(self.indices), list(self.powers)
        for term in terms:
            # The mark keeps an index apart from any parameter that a user can name.
            indices.append(f"n#{len(indices) + 1}")
            index = Affine.of(indices[-1])
            powers += ((base, index * k) for base, k in _factors(term))
        return replace(self, indices=tuple(indices), powers=merge_powers(powers))

    def take(self, base: sp.Expr) -> tuple[BracketSeries, Affine]:
        """The series without the power of `base`, and that power's exponent."""
        rest = tuple(power for power in self.powers if power[0] != base)
        return replace(self, powers=rest), dict(self.powers).get(base, Affine())

    def replace(self, symbol: sp.Expr, base: sp.Expr) -> BracketSeries:
        """Put `base` in place of `symbol` as one whole base, such as -s or m² - s."""
        series, exponent = self.take(symbol)
        return replace(series, powers=merge_powers((*series.powers, (base, exponent))))

    def multinomial(self, symbol: sp.Expr, terms: Iterable[sp.Expr]) -> BracketSeries:
        """Rule P2: expand the power of `symbol`, which stands for Σ terms.

        >>> w, x, y = sp.symbols("w x y")
        >>> print(BracketSeries().times(w, "a").multinomial(w, [x, y]))
        Σ φ(n1,n2) x^(n1) y^(n2) /Γ(-a) ⟨-a + n1 + n2⟩
        """
        series, exponent = self.take(symbol)
        parts = list(terms)
        if len(parts) == 1:
            return series.times(parts[0], exponent)
        expanded = series.exponential(parts)
        bracket = sum(map(Affine.of, expanded.indices[len(self.indices) :]), -exponent)
        return replace(expanded, below=(*self.below, -exponent), brackets=(*self.brackets, bracket))

    def integrate(self, variable: sp.Expr, measure: int = 1) -> BracketSeries:
        """Rule P1: integrate over (0, ∞) with x^measure dx/x.

        >>> x, a = sp.symbols("x a")
        >>> print(BracketSeries().exponential([a * x**2]).integrate(x))
        Σ φ(n1) a^(n1) ⟨2*n1 + 1⟩
        """
        series, exponent = self.take(variable)
        return replace(series, brackets=(*self.brackets, exponent + measure))

    def solve(self) -> Mellin | None:
        """Rules E1 and E2 for all bases at once; None if the brackets are dependent.

        Dependent brackets mean that some rescaling leaves the integrand alone: it has no scale.

        Gauss's integral over the half-line is Γ(1/2)/(2·√a):

        >>> x, a = sp.symbols("x a")
        >>> print(BracketSeries().exponential([a * x**2]).integrate(x).solve())
        1/2 a^(-1/2) Γ(1/2)
        """
        if not self.brackets:
            return self._mellin({}, fmpq(1))
        # Solving for the last indices keeps the first ones, which count powers of the scales.
        order = self.indices[::-1]
        rows = [[bracket[n] for n in order] for bracket in self.brackets]
        columns = pivots(*fmpq_mat(rows).rref()) if order else []
        if len(columns) < len(rows):
            return None
        square = fmpq_mat([[row[j] for j in columns] for row in rows])
        solved = [order[j] for j in columns]
        rests = [bracket.without(solved) for bracket in self.brackets]
        values = {
            name: sum((rest * -c for rest, c in zip(rests, row, strict=True) if c), Affine())
            for name, row in zip(solved, square.inv().tolist(), strict=True)
        }
        return self._mellin(values, 1 / abs(square.det()))

    def _mellin(self, solved: dict[str, Affine], factor: fmpq) -> Mellin:
        above = (*(-Affine.of(n) for n in self.indices), *self.above)
        return Mellin.of(
            (n for n in self.indices if n not in solved),
            (form.substitute(solved) for form in above),
            (form.substitute(solved) for form in self.below),
            ((base, exponent.substitute(solved)) for base, exponent in self.powers),
            factor,
        )

    def __str__(self) -> str:
        parts = [f"Σ φ({','.join(self.indices)})"] if self.indices else []
        parts.append(factors_text(self.powers, self.above, self.below))
        parts += [f"⟨{bracket}⟩" for bracket in self.brackets]
        return " ".join(parts).replace("#", "") or "1"


def _factors(monomial: sp.Expr) -> list[tuple[sp.Expr, sp.Rational]]:
    number, rest = sp.S(monomial).as_coeff_Mul()
    factors = [] if number is sp.S.One else [(abs(number), sp.S.One), (sp.sign(number), sp.S.One)]
    for factor in sp.Mul.make_args(rest):
        base, power = factor.as_base_exp()
        factors.append((base, power) if power.is_Rational else (factor, sp.S.One))
    return factors
