"""Ordinary integrals for the command line: text in, records out."""

import re
import time
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import mpmath
import sympy as sp

import mob
from feyn.batch.points import advice_to_join
from feyn.batch.tasks import PointText, failure, time_limit
from feyn.errors import InputError, prefixed, shown
from feyn.formats import records
from feyn.formats.records import Record

# A limit in seconds, chosen for a user's patience.
BESIDE_VALUES = 15.0  # for formulas, when numbers were asked for too
# Advice for a parameter without a value that was probably meant as a constant.
_CONSTANTS = {
    **dict.fromkeys("iI", "for the imaginary unit, write sqrt(-1)"),
    **dict.fromkeys("eE", "for Euler's number, write exp(1)"),
}


@dataclass(frozen=True)
class Formulas:
    """What is known of an integral in symbols, or the `reason` that nothing is."""

    index: int | None = None
    regions: tuple[mob.Case, ...] = ()
    boundary: mob.Case | None = None
    conditions: sp.Basic | None = None
    steps: tuple[str, ...] = ()
    complete: bool = True
    reason: str = ""


def read(text: str, variables: Sequence[str]) -> tuple[mob.Result, list[str]]:
    """The integral, and warnings of what may have been meant otherwise."""
    for word in (text, *variables):
        if re.fullmatch(r"--[a-z][-a-z]+(=.*)?", word):
            raise InputError(f"there is no option {word}; see 'feyn integrate --help'")
    try:
        with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
            return mob.integrate(text, *variables), [str(x.message) for x in caught]
    except ValueError as error:
        raise InputError(
            f"cannot read {shown(text)} over {', '.join(variables)}: {error}"
        ) from None


def points(result: mob.Result, texts: Sequence[str]) -> list[PointText]:
    """The points of --at, checked. An integral without parameters has one, which is empty."""
    with prefixed("--at"):
        found = [_point(result, text, texts) for text in texts]
    if not found and not result.parameters:
        return [{}]
    return found


def _point(result: mob.Result, text: str, others: Sequence[str]) -> PointText:
    # A comma may also be inside a value, as in a=besselj(0,1).
    parts = [part.partition("=") for part in re.split(r",(?=[^,()]*=)", text.strip(" ,"))]
    point = {name.strip(): value.strip() for name, _, value in parts}
    if len(point) < len(parts) or not all(equals for _, equals, _ in parts):
        raise InputError(
            f"{shown(text)} is not a point; name each parameter once, as in a=1,b=pi/2"
        )
    try:
        if left := result.subs(point).parameters:
            mend = _CONSTANTS.get(left[0].name, f"add it, as in {left[0]}=1")
            if any(re.search(rf"\b{re.escape(left[0].name)}\s*=", other) for other in others):
                mend = advice_to_join(others)
            raise ValueError(f"no value for {', '.join(map(str, left))}; {mend}")
    except mob.Unreachable:
        pass  # no fault of the input; the point's own record will say it
    except ValueError as error:
        raise InputError(str(error)) from None
    return point


def value(
    result: mob.Result, point: PointText, digits: int, check: bool, timeout: float | None
) -> Record:
    """The record of one point."""
    try:
        with time_limit(timeout):
            laurent = result.laurent(point, digits)
    except mob.Divergent as error:
        return failure(point, str(error)) | {"status": "divergent"}
    except (mob.Unreachable, ValueError) as error:
        return failure(point, str(error))
    except Exception as error:  # SymPy has many ways to fail on an odd integrand
        return failure(point, _internal(error))
    number = records.coefficients(laurent)["0"]
    record: Record = {"point": point, "status": "ok", "method": laurent.method, "value": number}
    record |= {"confirmed": laurent.confirmed, "confirmation": laurent.confirmation}
    if check:
        record["check"] = _check(result, point, laurent, timeout)
    return record


def _check(
    result: mob.Result, point: PointText, laurent: mob.Laurent, timeout: float | None
) -> Record:
    try:
        with time_limit(timeout):
            rough, error = result.quadrature(point)
    except mob.Unreachable as reason:
        return {"method": "quadrature", "reason": str(reason)}
    with mpmath.workdps(30):
        gap = abs(rough - laurent[0])
        parts = {
            "re": mpmath.nstr(rough.real, 18),
            "im": mpmath.nstr(rough.imag, 18) if rough.imag else "0",
        }
        return {
            "method": "quadrature",
            "value": parts | {"error": mpmath.nstr(error, 1)},
            "difference": mpmath.nstr(gap, 1),
            "agrees": bool(gap <= 10 * error + laurent.errors[0]),
        }


def formulas(result: mob.Result, values: Sequence[Record], timeout: float | None) -> Formulas:
    """The formulas, and one more for each point that they leave out.

    None is given for an integral that diverges wherever it was tried.
    """
    if values and all(record["status"] == "divergent" for record in values):
        return Formulas(reason="the integral diverges")
    seconds = min(timeout or BESIDE_VALUES, BESIDE_VALUES) if values else timeout
    if not (points := [record["point"] for record in values if record["status"] == "ok"]):
        return _general(result, seconds)
    start, found = time.monotonic(), _general(result, seconds)
    if not result.parameters or (left := (seconds or 0) - (time.monotonic() - start)) <= 0:
        return found
    extra, fault = _at_points(result, points, left)
    # A point may have refuted one of them.
    if not found.reason:
        found = _general(result, seconds)
    regions = tuple(dict.fromkeys(x for x in (*found.regions, *extra) if x != found.boundary))
    if found.reason and regions:
        return replace(found, regions=regions, complete=False, reason=fault)
    return replace(found, regions=regions, reason=fault or found.reason)


def _general(result: mob.Result, seconds: float | None) -> Formulas:
    try:
        with time_limit(seconds):
            return Formulas(
                result.index,
                result.regions,
                result.boundary,
                result.conditions,
                result.steps,
                result.regions_complete,
            )
    except (mob.Unreachable, ValueError) as error:
        return Formulas(reason=str(error))
    except Exception as error:  # as for a value
        return Formulas(reason=_internal(error))


def _at_points(
    result: mob.Result, points: Sequence[PointText], seconds: float
) -> tuple[list[mob.Case], str]:
    """The formulas of as many points as there is time for, and the report of any internal error."""
    cases = []
    try:
        with time_limit(seconds):
            for point in points:
                if case := result.formula(point):
                    cases.append(case)
    except mob.Unreachable, ValueError:
        pass  # these formulas are extras, so their refusal needs no word
    except Exception as error:  # as for a value
        return cases, _internal(error)
    return cases, ""


def _internal(error: Exception) -> str:
    return f"internal error, please report it: {error!r}"


def faults(found: Formulas, values: Sequence[Record]) -> Iterator[str]:
    """What was asked for and could not be had."""
    if found.reason and not values:
        yield found.reason
    for record in values:
        if record["status"] != "ok":
            yield record["reason"]
        elif record.get("check", {}).get("agrees") is False:
            yield "quadrature does not confirm the value; either may be at fault"
