"""The Laurent expansion of a sum of products of integrals.

The whole sum is evaluated at each of a few small values of eps, and `laurent` fits its expansion
once. Expanding each factor instead would need more orders of it for every pole of the others.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from math import prod

import sympy as sp
from flint import acb, ctx, fmpq

from mob.balls.expressions import compiled
from mob.balls.laurent import Laurent, laurent, working_bits
from mob.balls.threads import EXCLUSIVE
from mob.numeric.evaluator import METHODS, Evaluator, joint_method
from mob.series.basis import EPS
from mob.series.mellin import Mellin

__all__ = ["Combination", "evaluate"]

Forms = tuple[tuple[Mellin, bool], ...]
WeightedForms = tuple[sp.Expr, Sequence[Forms]]


class Combination:
    """Σ coefficient · ∏ integral at `point`, as a function of a rational eps.

    `terms` and `point` are those of `evaluate`. The ways are chosen for values of about `bits`.
    A `method`, "series" or "transport", insists on that one; a factor of index 0 is a plain product
    of Gammas under either. Raises Unreachable if some integral has no way.

    The integral of x^(eps-1)·exp(-x) is Γ(eps), which is √π at eps = 1/2:

    >>> import mob
    >>> x = sp.Symbol("x", positive=True)
    >>> series = mob.BracketSeries().exponential([x]).times(x, mob.Affine.of("eps") - 1)
    >>> forms = ((series.integrate(x).solve(), True),)
    >>> gamma = Combination([(sp.S.One, [forms])], {}, bits=53)
    >>> print(gamma(fmpq(1, 2), 53).real.str(10, radius=False), gamma.method)
    1.772453851 series
    """

    def __init__(
        self,
        terms: Sequence[WeightedForms],
        point: Mapping[sp.Symbol, sp.Expr],
        bits: int,
        method: str | None = None,
    ) -> None:
        if method is not None and method not in METHODS:
            raise ValueError(f"the method must be {' or '.join(METHODS)}, not {method!r}")
        distinct = dict.fromkeys(forms for _, integrals in terms for forms in integrals)
        with EXCLUSIVE:
            self._evaluators = {x: Evaluator(x, point, bits, method=method) for x in distinct}
            self._terms = [(_of_eps(c.xreplace(point)), integrals) for c, integrals in terms]

    @property
    def cost(self) -> float:
        """Rough seconds for one value."""
        return sum(evaluator.cost for evaluator in self._evaluators.values())

    @property
    def method(self) -> str:
        """The name of the method by which values are found. It changes if one gives way to another."""
        return joint_method(evaluator.method for evaluator in self._evaluators.values())

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on what the values given so far mean, where that is not the obvious."""
        with EXCLUSIVE:
            diverges = any(evaluator.drops_power() for evaluator in self._evaluators.values())
        return (_divergence(len(self._terms)),) if diverges else ()

    def __call__(self, eps: fmpq, bits: int, check: bool = False) -> acb:
        """The sum, each integral to about 2^-bits. A `check` shares no cut-off with other values."""
        with EXCLUSIVE:
            values = {forms: one(eps, bits, check) for forms, one in self._evaluators.items()}
            with ctx.workprec(bits + 64):
                total = acb(0)
                for coefficient, integrals in self._terms:
                    total += coefficient(eps) * prod(values[forms] for forms in integrals)
                return total


def evaluate(
    terms: Sequence[WeightedForms],
    point: Mapping[sp.Symbol, sp.Expr],
    order: int = 0,
    digits: int = 16,
    poles: int = 2,
) -> Laurent:
    """Σ coefficient · ∏ integral at `point`, expanded in the parameter named eps.

    An integral is a tuple of equal forms, each with whether its branches are known to be right
    for any phases of its bases. Any other parameter that is left in a form is a regulator, and
    tends to zero before eps. Values are rational or Gaussian rational. `poles` is the highest
    order of pole expected; a higher one is noticed, and only costs time. On a singularity that
    eps regulates, the result has a note if a power divergence was dropped.

    Raises Unreachable if the result cannot be had or confirmed.

    The integral of x^(eps-1)·exp(-x) is Γ(eps) = 1/eps - γ + O(eps). Here is twice that:

    >>> import mob
    >>> x = sp.Symbol("x", positive=True)
    >>> series = mob.BracketSeries().exponential([x]).times(x, mob.Affine.of("eps") - 1)
    >>> forms = ((series.integrate(x).solve(), True),)
    >>> result = evaluate([(sp.S(2), [forms])], {})
    >>> print(result[-1], result[0])
    2.0 -1.15443132980307
    """
    with EXCLUSIVE:
        combination = Combination(terms, point, working_bits(digits, order))
        result = laurent(combination, order, digits, poles, loss=poles / 2)
        return replace(result, method=combination.method, notes=combination.notes)


def _divergence(terms: int) -> str:
    """The note for a power divergence. Each term has its own line, so a sum of them may cancel it."""
    subject = "the integral" if terms == 1 else "a term of the integral"
    return (
        f"{subject} diverges like a power as this point is approached (a Landau singularity); "
        "the finite value is only that of dimensional regularisation"
    )


def _of_eps(coefficient: sp.Expr) -> Callable[[fmpq], acb]:
    """Its value at the working precision. Only the name of eps is known here, not its symbol."""
    symbols = [symbol for symbol in coefficient.free_symbols if symbol.name == EPS]
    function = compiled(coefficient, symbols)
    return lambda eps: function([acb(eps)] * len(symbols))
