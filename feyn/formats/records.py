"""Results as JSON objects. Every number that is not a count is a string."""

from collections.abc import Callable, Mapping
from typing import Any

import mpmath
import sympy as sp
from flint import fmpq, fmpz

from feyn.integral import Integral
from feyn.notation.formulas import sympy_text
from mob import Laurent
lazy from feyn.closed.formula import ClosedForm
lazy from mob import Expansion

FORMAT = 1
Record = dict[str, Any]


def label(integral: Integral) -> Record:
    """What every line about a diagram starts with."""
    diagram = integral.diagram
    record = {"format": FORMAT, "name": diagram.name, "convention": integral.convention}
    if diagram._is_euclidean:
        record["signature"] = "euclidean"
    if diagram._is_member:
        record["powers"] = [int(a) if a.is_Integer else sympy_text(a) for a in diagram.powers]
    return record


def heading(integral: Integral) -> Record:
    return label(integral) | {"index": integral.index}


def series(integral: Integral) -> Record:
    regions = [
        {"small": list(map(sympy_text, region.small))}
        | by_structure("expression", region.tensors, sympy_text)
        for region in integral.regions
    ]
    return heading(integral) | {
        "plain_index": integral.plain_index,
        "least_index": integral.least_index,
        "regions": regions,
        "regions_complete": integral.regions_complete,
    }


def by_structure[T](key: str, results: Mapping[str, T], written: Callable[[T], object]) -> Record:
    """A scalar's result under `key`, or those of all structures under "tensors"."""
    if "" in results:
        return {key: written(results[""])}
    once = {id(x): x for x in results.values()}  # many structures share one
    texts = {number: written(x) for number, x in once.items()}
    return {"tensors": {name: texts[id(x)] for name, x in results.items()}}


def expansions(results: Mapping[str, Expansion]) -> Record:
    """A scalar's expansion, or under "tensors" one for each structure."""
    return expansion(results[""]) if "" in results else by_structure("", results, expansion)


def expansion(result: Expansion) -> Record:
    """An exact expansion. `remainder` is the first power of the small scales that is left out."""
    record: Record = {
        "expression": sympy_text(result.expression),
        "remainder": None if result.remainder is None else sympy_text(result.remainder),
        "small": list(map(sympy_text, result.small)),
        "condition": sympy_text(result.condition),
        "fitted": result.fitted,
    }
    if isinstance(result, ClosedForm):
        record["checked_at"] = point(result.checked)
        record |= {"notes": list(result.notes)} if result.notes else {}
    if result.order is not None:
        record["coefficients"] = {str(k): sympy_text(x) for k, x in result.coefficients.items()}
    return record


def point(values: Mapping[sp.Symbol, sp.Expr]) -> dict[str, str]:
    return {symbol.name: exact_text(value) for symbol, value in values.items()}


def exact_text(value: sp.Expr) -> str:
    """A number as it can be given again. FLINT prints it, since Python refuses long integers."""
    if value.is_Rational:
        return str(fmpq(value.p, value.q))
    re, im = value.as_real_imag()
    if not (re.is_Rational and im.is_Rational):
        return str(value)
    return f"{exact_text(re)}{'+' if im > 0 else '-'}{exact_text(abs(im))}*I"


def evaluated(results: Mapping[str, Laurent]) -> Record:
    """The method, the numbers and the notes of one point."""
    # Most series have some plain factor, so that method says least.
    method = min({x.method for x in results.values()} - {"series"}, default="series")
    record = {"method": method} | by_structure("coefficients", results, coefficients)
    if notes := list(dict.fromkeys(note for x in results.values() for note in x.notes)):
        record["notes"] = notes
    return record


def coefficients(laurent: Laurent) -> dict[str, dict[str, str]]:
    """Each coefficient to one place past `digits` of the largest. Errors cover the rounding."""
    largest = max(max(abs(_exact(x.real)), abs(_exact(x.imag))) for x in laurent.values())
    place = (_decade(largest) if largest else 0) - laurent.digits
    return {str(power): number(laurent[power], laurent.errors[power], place) for power in laurent}


def number(value: mpmath.mpf | mpmath.mpc, error: mpmath.mpf, place: int) -> dict[str, str]:
    """The value rounded to a multiple of 10^place."""
    unit, bound, parts = fmpq(10) ** place, _exact(error), {}
    for key, part in (("re", _exact(value.real)), ("im", _exact(value.imag))):
        count = (part / unit + fmpq(1, 2)).floor()
        bound += abs(part - count * unit)
        parts[key] = _decimal(count, place)
    if not bound:
        return parts | {"error": "0"}
    decade = _decade(bound)
    lead = (bound / fmpq(10) ** decade).ceil()
    return parts | {"error": f"{lead}e{decade}" if lead < 10 else f"1e{decade + 1}"}


def _exact(value: mpmath.mpf) -> fmpq:
    sign, mantissa, exponent, _ = value._mpf_
    return fmpq(int(-mantissa if sign else mantissa)) * fmpq(2) ** exponent


def _decade(value: fmpq) -> int:
    """floor(log10 value)"""
    guess = len(str(value.p)) - len(str(value.q))
    return guess if fmpq(10) ** guess <= value else guess - 1


def _decimal(count: fmpz, place: int) -> str:
    if not count:
        return "0"
    sign = "-" if count < 0 else ""
    digits = str(abs(count))
    decade = len(digits) - 1 + place
    if place < 0 and -7 < decade < 9:
        digits = digits.rjust(1 - place, "0")
        return f"{sign}{digits[:place]}.{digits[place:]}"
    return f"{sign}{digits[0]}.{digits[1:] or 0}e{decade}"
