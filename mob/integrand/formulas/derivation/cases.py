"""The formula of an integral over half-lines in each region of its parameters (rules E1 to E3).

The brackets of each term are solved, and `mob.series` says which of its series to add in each
region, as it does for a diagram. Where exponents inside a sum hold parameters, the choice depends on
those too, and a set of them with one choice is called a chamber (see `chambers`). A sample is a
generic point of the parameters, which settles any sign that is open.

Reference: I. Gonzalez, K. Kohl and V. H. Moll, "Evaluation of entries in Gradshteyn and Ryzhik
employing the method of brackets", Scientia 25 (2014) 65, section 2.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import product as choices

import sympy as sp

from mob.algebra.affine import Affine
from mob.balls.constants import is_complex
from mob.errors import Divergent, Unreachable
from mob.integrand.formulas.derivation import symbolic_slopes
from mob.integrand.formulas.derivation.chambers import Chamber, chamber, samples
from mob.integrand.formulas.derivation.closed_forms import agree, known_sums, simplest
from mob.integrand.formulas.derivation.dirichlet_sums import summed
from mob.integrand.formulas.derivation.extent import extent
from mob.integrand.formulas.derivation.limits import at_zero
from mob.integrand.formulas.derivation.steps import region_steps, term_steps
from mob.integrand.formulas.derivation.strips import strip_conditions
from mob.integrand.formulas.derivation.symbolic_slopes import Sample
from mob.integrand.functions.primitives import exponent_at_one
from mob.integrand.rewriting.bracket_terms import RATE, BracketTerm, expand, log_exponent
from mob.integrand.rewriting.builder import shift
from mob.integrand.rewriting.normal_form import unnested
from mob.integrand.rewriting.splitting import WINDOW, variants
from mob.integrand.terms import Variables
from mob.numeric.phases import is_flat
from mob.series.barnes import shorten
from mob.series.basis import pinched
from mob.series.hypergeometric import fresh
from mob.series.mellin import Mellin
from mob.series.regions import Region, regions
from mob.watch import checkpoint

MOST_REGIONS = 8  # a limit: each is simplified and tested, and their number can grow factorially
_REGULATOR = sp.Symbol("regulator#")


@dataclass(frozen=True)
class Case:
    """`expression` is the integral where `condition` holds and the integral converges.

    Its series run in the monomials `small`. It is `confirmed` if it could be evaluated, and gave
    the integral's value, at points drawn from its condition.

    >>> import mob
    >>> (case,) = mob.integrate("exp(-a*x)", "x").regions
    >>> case.expression, case.condition, case.confirmed
    (1/a, a > 0, True)
    """

    expression: sp.Expr
    condition: sp.Basic = sp.true
    small: tuple[sp.Expr, ...] = ()
    confirmed: bool = False


class Derivation:
    """An integrand's bracket series, with its parameters as symbols. The region of `sample` is first."""

    def __init__(self, integrand: sp.Expr, variables: Variables, sample: Sample) -> None:
        self._variables, self._parameters = variables, list(sample)
        self._taken = {symbol.name for symbol in integrand.free_symbols}
        self._form = unnested(integrand, variables)
        self._terms = _least_index(self._form, variables)
        if self._terms and not any(
            term.dirichlet or term.series.solve() or symbolic_slopes.has_symbolic_slopes(term)
            for term in self._terms
        ):
            raise Divergent(
                "the integral diverges for any parameters: in some variable it has no scale"
            )
        small = [*map(shift, range(len(variables))), *map(log_exponent, range(8)), WINDOW]
        self._sample = {**sample, RATE: sp.Integer(100), **dict.fromkeys(small, sp.S.Zero)}

    @cached_property
    def _mellins(self) -> dict[BracketTerm, Mellin]:
        """The terms whose brackets have rational coefficients. They keep the regulator if they need it."""
        solved = {}
        needs_regulator = False
        for term in self._terms:
            if not symbolic_slopes.has_symbolic_slopes(term) and (mellin := term.series.solve()):
                solved[term] = shorten(mellin)
                names = [shift(i).name for i in range(len(self._variables))]
                logs = [log_exponent(i).name for i in range(len(term.product.logs))]
                # One term's pole needs the same regulator in all the others.
                if pinched(solved[term], names + logs):
                    needs_regulator = True
        regulator = Affine()
        if needs_regulator or len(solved) < len(self._terms):
            regulator = Affine.of(_REGULATOR.name)
        values = {shift(i).name: regulator * (2 * i + 1) for i in range(len(self._variables))}
        return {term: shorten(mellin.substitute(values)) for term, mellin in solved.items()}

    @cached_property
    def _regions(self) -> tuple[list[Region], bool]:
        """The regions of the terms, and after them those of the series that only bound a region."""
        mellins = list(self._mellins.values())
        # Waves make formulas that jump where their own series have no singularity, or vanish on
        # one side. The other solutions of their equations show where.
        bounding = [mellin.reflected for mellin in mellins if mellin.index > 1 and is_flat(mellin)]
        return regions(mellins + bounding, [self._sample], MOST_REGIONS)

    def _own(self, region: Region) -> Region:
        """The region without the series that only bound it."""
        count = len(self._mellins)
        return Region(region.integrals[:count], region.bases[:count])

    @cached_property
    def _chambers(self) -> list[dict[BracketTerm, Chamber]]:
        """The choices of series for the other terms; one more than are listed, if there are more."""
        others = (term for term in self._terms if term not in self._mellins)
        solved = {term: x for term in others if (x := symbolic_slopes.solve(term, self._sample))}
        found: list[dict[BracketTerm, Chamber]] = []
        for sample in samples(self._sample, self._parameters):
            if not any(all(x.holds(sample) for x in choice.values()) for choice in found):
                choice = {term: chamber(x, sample) for term, x in solved.items()}
                if choice not in found:
                    found.append(choice)
            if len(found) > MOST_REGIONS:
                break
        return found

    @property
    def complete(self) -> bool:
        """Whether every region that was found is among the cases."""
        found, complete = self._regions
        return complete and len(found) * len(self._chambers) <= MOST_REGIONS

    @property
    def index(self) -> int:
        """The most sums in any term."""
        most = 0
        for term in self._terms:
            sums = self._mellins[term].index if term in self._mellins else term.series.index
            if term.dirichlet:
                sums += 1
            most = max(most, sums)
        return most

    @cached_property
    def cases(self) -> tuple[Case, ...]:
        """One case for each region. Regions whose series are one analytic function count once."""
        found = []
        for choice, region in list(choices(self._chambers, self._regions[0]))[:MOST_REGIONS]:
            condition, small = extent(region, choice.values())
            if condition == sp.false:
                continue
            expression = self._expression(self._own(region), choice)
            # A Dirichlet series that is left as a sum must converge. Lerch's function continues it.
            if expression.has(sp.Sum):
                condition &= sp.And(*(t.dirichlet.condition for t in self._terms if t.dirichlet))
            if condition != sp.false:
                found.append(Case(expression, condition, small))
        if not found:
            raise Unreachable("no series is known to converge, so only values can be had")
        if len(found) > 1 and self._is_one_function(found):
            return (Case(min((case.expression for case in found), key=sp.count_ops)),)
        return tuple(found)

    def _is_one_function(self, cases: Sequence[Case]) -> bool:
        """Whether the regions have one closed form, and the integral is analytic between them."""
        first, *others = formulas = [case.expression for case in cases]
        mellins = self._mellins.values()
        return (
            self.complete
            and not any(formula.has(sp.hyper, sp.Sum, sp.Limit) for formula in formulas)
            and not any(mellin.index > 1 and is_flat(mellin) for mellin in mellins)
            and not any(base.is_negative for m in mellins if m.index for base, _ in m.powers)
            and all(agree(first, formula) for formula in others)
        )

    @property
    def boundary(self) -> Case | None:
        """Between two regions, the mean of their limits; they differ only if the integral jumps."""
        conditions = [case.condition for case in self.cases]
        if len(conditions) != 2 or not all(isinstance(x, sp.StrictLessThan) for x in conditions):
            return None
        if conditions[0].rhs != 1 or sp.powsimp(conditions[0].lhs * conditions[1].lhs) != 1:
            return None
        return Case(
            sp.Add(*(case.expression for case in self.cases)) / 2, sp.Eq(*conditions[0].args)
        )

    def _expression(self, region: Region, chambers: Mapping[BracketTerm, Chamber]) -> sp.Expr:
        series = dict(zip(self._mellins, region.formulas(self._taken), strict=True))
        series |= {
            t: symbolic_slopes.formula(x.solved, x.bases, self._taken) for t, x in chambers.items()
        }
        total = sp.Add(*(self._formula(term, series.get(term, sp.S.Zero)) for term in self._terms))
        total = at_zero(total, _REGULATOR, sp.S.Zero, self._taken)
        if total.has(sp.nan, sp.zoo) or any(map(_is_infinite, total.atoms(sp.hyper))):
            raise Unreachable("its series are infinite one by one, so only values can be had")
        total = simplest(total)
        if total.has(sp.I) and not is_complex(self._form):
            # Zeros of denominators cancel in the integrand, but leave each term half a residue.
            return sp.re(total, evaluate=not total.has(sp.gamma, sp.hyper, sp.Sum, sp.Limit))
        return total

    def _formula(self, term: BracketTerm, series: sp.Expr) -> sp.Expr:
        checkpoint("writing formulas")
        product = term.product
        series = series.xreplace(
            {sp.Symbol(name): meaning for name, meaning in term.meanings.items()}
        )
        series = series.xreplace(
            {shift(i): _REGULATOR * (2 * i + 1) for i in range(len(self._variables))}
        )
        series = known_sums(series)
        if isinstance(series, sp.Limit):
            series = at_zero(series.args[0], series.args[1], sp.S.Zero, self._taken)
        if term.dirichlet:
            series = summed(series, term.dirichlet, fresh("k", self._taken))
        for i, (_, order) in enumerate(product.logs):
            series = at_zero(series, log_exponent(i), order, self._taken)
        total = product.coefficient * term.constant * series
        if product.window:
            w = fresh("w", self._taken)
            return sp.Integral(total.xreplace({WINDOW: w}), (w, *product.window))
        return total

    @cached_property
    def conditions(self) -> sp.Basic | None:
        """Inequalities under which each term converges by itself; None if there are none."""
        return strip_conditions(self._terms, self._sample)

    @property
    def coefficient_signs(self) -> sp.Basic:
        """That each coefficient is positive whose sign depends on the parameters."""
        bases = {base for term in self._terms for base, _ in term.series.powers}
        return sp.And(*(base > 0 for base in bases if base.free_symbols and base.is_real))

    @property
    def has_chambers(self) -> bool:
        """Whether exponents in a sum hold parameters, which then decide what term leads at an end."""
        return any(map(symbolic_slopes.has_symbolic_slopes, self._terms))

    @property
    def has_beats(self) -> bool:
        """Whether some term has two waves. `conditions` are then much narrower than need be."""
        return any(len(term.bounds) > 1 for term in self._terms)

    def steps(self) -> Iterator[str]:
        """The derivation, as lines of text."""
        yield f"Normal form: {self._form}"
        yield from term_steps(self._terms, self._mellins)
        for region in self._regions[0]:
            yield from region_steps(self._own(region))


def _least_index(form: sp.Expr, variables: Variables) -> list[BracketTerm]:
    """The terms of the plain splitting; or of the one that merges growth, if it has fewer sums."""
    plain, *others = variants(form, variables, for_formulas=True)
    ways = [[expand(part, variables) for part in plain]]
    with suppress(Unreachable):
        ways += [[expand(part, variables) for part in parts] for parts in others]
    return min(ways, key=lambda terms: max((term.series.index for term in terms), default=0))


def _is_infinite(call: sp.hyper) -> bool:
    excess = exponent_at_one(call)
    return bool(
        len(call.ap) > len(call.bq) and call.argument == 1 and excess.is_number and excess <= 0
    )
