"""Read propagators written as q² - m², or as 2·q·v + 2·w if they are linear."""

from collections.abc import Mapping, Sequence

import sympy as sp

from feyn.errors import InputError, shown, warn
from feyn.model import values
from feyn.model.family import Line, Numerator
from feyn.model.kinematics import Kinematics, Momentum, SymmetricMatrix, quadratic_form
from mob import Affine


def propagator(
    text: object, power: Affine, loops: Sequence[sp.Symbol], kinematics: Kinematics
) -> Line | Numerator:
    """A line, or for the powers 0, -1, -2, … a numerator, which may be any quadratic form."""
    form, rest = quadratic_form(values.expression(text), (*loops, *kinematics.momenta))
    mass2, count = values.scale(-rest), len(loops)
    if power.is_pole():
        return Numerator(form, mass2, -int(power.constant.p))
    j = next((j for j in range(count) if form[j][j]), None)
    if j is None and any(any(row) for row in form[:count]):
        outer = kinematics.contract([row[count:] for row in form[count:]])
        momentum, velocity = _linear(text, form, count)
        return Line(momentum, sp.expand(mass2 - outer), power, velocity)
    momentum = (sp.S.Zero,) * len(form)
    if j is not None:
        if form[j][j] < 0:
            raise InputError(
                f"{shown(text)} has the other overall sign; write it as q^2 - m^2. "
                "The integral is still that of 1/(-q^2 + m^2)"
            )
        momentum = tuple(c / sp.sqrt(form[j][j]) for c in form[j])
    left = [
        [x - a * b for x, b in zip(row, momentum, strict=True)]
        for row, a in zip(form, momentum, strict=True)
    ]
    if not all(c.is_Rational for c in momentum) or any(any(row) for row in left[:count]):
        raise InputError(
            f"{shown(text)} is not the square of a sum of momenta minus a mass; write it as q^2 - m^2"
        )
    # Completing the square, as in k² + 2k·p, leaves external momenta that count as mass.
    return Line(momentum, mass2 - kinematics.contract([row[count:] for row in left[count:]]), power)


def _linear(text: object, form: SymmetricMatrix, count: int) -> tuple[Momentum, Momentum]:
    """The q and v of a form that is 2·q·v, apart from its products of external momenta."""
    if any(any(row[:count]) for row in form[:count]):
        raise InputError(
            f"{shown(text)} has a product of two loop momenta but no square; a denominator is "
            "q^2 - m^2 or 2*q.v + 2*w, and only a numerator, with the power -1, -2, …, may be any form"
        )
    rows = form[:count]
    velocity = next(row for row in rows if any(row))
    j = next(j for j, c in enumerate(velocity) if c)
    shares = [row[j] / velocity[j] for row in rows]
    if any(row != tuple(a * c for c in velocity) for row, a in zip(rows, shares, strict=True)):
        raise InputError(
            f"{shown(text)} gives its loop momenta different velocities, which is not supported; "
            "a linear denominator is 2*q.v + 2*w, with one sum q of loop momenta and one vector v"
        )
    return (*shares, *[sp.S.Zero] * (len(form) - count)), velocity


def warn_of_signature(
    lines: Mapping[int, tuple[object, Line]],
    momenta: Sequence[sp.Symbol],
    loops: int,
    is_euclidean: bool,
) -> None:
    """Give one warning if any texts are written as q² + m², or as q² - m² where that `is_euclidean`."""
    at_rest = dict.fromkeys(momenta, sp.S.Zero)
    found = []
    for i, (text, line) in lines.items():
        if not line.velocity and any(line.momentum[:loops]):
            written = values.expression(text)
            added = written.xreplace(at_rest)
            # In k² + 2k·p + s with p² = s, what is added only completes the square.
            mass2 = added if is_euclidean else -added
            is_mass = sp.expand(line.mass2 - mass2) == 0 or _looks_positive(-line.mass2)
            if _looks_positive(-mass2) and is_mass:
                found.append((i, text, line.mass2, written - added - added))
    if found:
        i, text, mass2, mended = found[0]
        others = f" (the first of {len(found)} such lines)" if len(found) > 1 else ""
        look, form = ("Minkowskian", "q^2 + m^2") if is_euclidean else ("Euclidean", "q^2 - m^2")
        warn(
            f"{shown(text)} looks {look}{others}, but lines are {form}, so its squared mass is "
            f"{_typed(mass2)}; {'remove' if is_euclidean else 'add'} 'signature: euclidean', or "
            f"write {_typed(mended)} and reverse the sign of each value in the kinematics",
            ("propagators", i),
        )


def _looks_positive(value: sp.Expr) -> bool:
    """Whether it is positive when its symbols are, as those of masses usually are. Widths aside."""
    positive = {x: sp.Dummy(positive=True) for x in value.free_symbols}
    real = value.xreplace(positive | {sp.I: sp.S.Zero})
    expanded = sp.expand(real)
    return expanded != 0 and bool(real.is_nonnegative or expanded.is_nonnegative)


def _typed(value: sp.Expr) -> str:
    return shown(str(value).replace("**", "^"))
