"""Ordinary integrals for the command line: text in, records out."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import mpmath
import sympy as sp

import mob
from feyn.batch.tasks import Point, failure, time_limit
from feyn.errors import InputError, prefixed, shown
from feyn.formats import records
from feyn.formats.records import Record

TIMEOUT = 600.0
_CONSTANTS = dict.fromkeys("iI", "for the imaginary unit, write sqrt(-1)") | dict.fromkeys(
    "eE", "for Euler's number, write exp(1)"
)
BESIDE_VALUES = 15.0  # seconds for formulas when numbers were asked for too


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


def read(text: str, variables: Sequence[str]) -> mob.Result:
    for word in (x for x in (text, *variables) if re.fullmatch(r"--[a-z][-a-z]+(=.*)?", x)):
        raise InputError(f"there is no option {word}; see 'feyn integrate --help'")
    try:
        return mob.integrate(text, *variables)
    except ValueError as error:
        raise InputError(
            f"cannot read {shown(text)} over {', '.join(variables)}: {error}"
        ) from None


def points(result: mob.Result, texts: Sequence[str]) -> list[Point]:
    """The points of --at, checked. An integral without parameters has one, which is empty."""
    with prefixed("--at"):
        found = [_point(result, text) for text in texts]
    return found or ([] if result.parameters else [{}])


def _point(result: mob.Result, text: str) -> Point:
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
            raise ValueError(f"no value for {', '.join(map(str, left))}; {mend}")
    except mob.Unreachable:
        pass  # no fault of the input; the point's own record will say it
    except ValueError as error:
        raise InputError(str(error)) from None
    return point


def value(
    result: mob.Result, point: Point, digits: int, check: bool, timeout: float | None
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
        return failure(point, f"internal error, please report it: {error!r}")
    number = records.coefficients(laurent)["0"]
    record = {"point": point, "status": "ok", "method": laurent.method, "value": number}
    return record | ({"check": _check(result, point, laurent, timeout)} if check else {})


def _check(result: mob.Result, point: Point, laurent: mob.Laurent, timeout: float | None) -> Record:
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
    """The formulas. None is given for an integral that diverges wherever it was tried."""
    if values and all(record["status"] == "divergent" for record in values):
        return Formulas(reason="the integral diverges")
    try:
        with time_limit(min(timeout or BESIDE_VALUES, BESIDE_VALUES) if values else timeout):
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
        return Formulas(reason=f"internal error, please report it: {error!r}")


def faults(found: Formulas, values: Sequence[Record]) -> Iterator[str]:
    """What was asked for and could not be had."""
    if found.reason and not values:
        yield found.reason
    for record in values:
        if record["status"] != "ok":
            yield record["reason"]
        elif record.get("check", {}).get("agrees") is False:
            yield "quadrature does not confirm the value; either may be at fault"
