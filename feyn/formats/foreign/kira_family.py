"""A family of Kira's integralfamilies.yaml as a diagram file.

Kira's integral is ∫ ∏ 1/D^a with each D as it is written, of either sign, and with no i0. Our files
hold q² - m², and each line enters with its sign reversed. So a D that is written -q² + m² is turned
round, and a note gives the sign between the two integrals.

Reference: P. Maierhöfer, J. Usovitsch and P. Uwer, "Kira - a Feynman integral reduction program",
arXiv:1705.05610. The keys and their meanings are those that Kira 3 reads.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from feyn.errors import InputError, Place, located, shown, within
from feyn.formats.foreign import kira_kinematics
from feyn.formats.foreign.draft import Draft, chosen, typed
from feyn.formats.foreign.kira_files import KiraFile, listed, options, pair
from feyn.formats.foreign.kira_kinematics import KiraSymbols
from feyn.model import arguments
from feyn.model.kinematics import SymmetricMatrix, quadratic_form

_SECTORS = "top_level_sectors"
_NEEDED = ("name", "loop_momenta", "propagators")
_FOR_REDUCTION = ("magic_relations", "permutation", "permutation_option", "permutation_symmetries")
_REFUSED = {
    "cut_propagators": "feyn has no cut lines",
    "zero_sectors": "feyn cannot be told that a sector vanishes",
    "symbolic_ibp": "write symbolic powers in 'powers:' of the result instead",
}


def draft(
    families: KiraFile, kinematics: KiraFile, wanted: str | None, ignored: Collection[str]
) -> Draft:
    with located(kinematics.origin):
        known = kira_kinematics.symbols(kinematics.content, ignored)
        products = kira_kinematics.products(kinematics.content, known, ignored)
    with located(families.origin):
        number = chosen(_names(families.content), wanted, "family", "families")
        with within(number):
            found = _options(families.content[number], ignored)
            keys, signs = _keys(found, known)
    keys["kinematics"] = {product: value for product, (value, _) in products.items()}
    keys |= {key: keys.pop(key) for key in ("powers", "integrals") if key in keys}

    origins: dict[Place, str] = {(): families.origin((number,))}
    for place in [
        ("loop_momenta",),
        *(("propagators", i) for i in range(len(keys["propagators"]))),
    ]:
        origins[place] = families.origin((number, *place))
    origins["external_momenta",] = kinematics.origin(())
    origins["kinematics",] = kinematics.origin((kira_kinematics.RULES,))
    for product, (_, i) in products.items():
        origins["kinematics", product] = kinematics.origin((kira_kinematics.RULES, i))

    notes = [f"The family {keys['name']} of Kira's {families.path.name}.", *signs, *known.notes()]
    if _SECTORS not in found:
        notes.append(f"There are no {_SECTORS}, so every possible denominator has the power 1.")
    given = [*families.content[number], *(kinematics.content or ())]
    if left := [key for key in given if key in ignored]:
        notes.append(f"Left out on request: {', '.join(left)}.")
    if left := [key for key in found if key in _FOR_REDUCTION]:
        notes.append(f"Without effect on the integrals: {', '.join(left)}.")
    return Draft(keys, notes, origins)


def _names(content: Any) -> list[str]:
    if not (isinstance(content, list) and content and all(isinstance(x, dict) for x in content)):
        raise InputError("integralfamilies must be a list, whose entries start with '- name: box'")
    return [str(family.get("name") or "") for family in content]


def _options(content: Any, ignored: Collection[str]) -> dict[str, Any]:
    found = options(content, (*_NEEDED, _SECTORS, *_FOR_REDUCTION, *_REFUSED), ignored)
    for key in found:
        if key in _REFUSED:
            raise InputError(
                f"{key} cannot be carried over: {_REFUSED[key]}. "
                f"--ignore {key} converts the family without it",
                (key,),
            )
    for key in _NEEDED:
        if key not in found:
            raise InputError(f"the family has no {key}; add that key")
    return found


def _keys(found: dict[str, Any], known: KiraSymbols) -> tuple[dict[str, Any], list[str]]:
    """Our keys but for the kinematics, and the notes on signs."""
    names = kira_kinematics.names(found, "loop_momenta")
    known = replace(known, declared={*known.declared, *names})
    loops = list(map(known.read, names))
    entries = listed(found, "propagators")
    arguments.check_count(len(entries), "propagators")
    with within("loop_momenta"):
        momenta = arguments.momenta([*loops, *known.momenta], len(loops) + len(known.momenta))
    lines, forms = [], []
    for i, entry in enumerate(entries):
        with within("propagators", i):
            lines.append(_propagator(entry, loops, known))
            forms.append(quadratic_form(lines[-1], momenta)[0])
    squares = [_sign(form, len(loops)) for form in forms]
    # A product of two loop momenta can only be a numerator.
    mixed = [
        not s and _has_loops_only(form, len(loops)) for s, form in zip(squares, forms, strict=True)
    ]
    sectors = _sectors(found, len(lines)) or [[int(not x) for x in mixed]]
    # A line with no square has no sign to go by, and follows those that have.
    signs = [sign or (-1 if set(squares) - {0} == {-1} else 1) for sign in squares]
    keys: dict[str, Any] = {
        "name": found["name"],
        "loop_momenta": list(map(str, loops)),
        "external_momenta": list(map(str, known.momenta)),
        "propagators": [
            typed(s * x, loops, known.momenta) for s, x in zip(signs, lines, strict=True)
        ],
    }
    keys |= {"powers": sectors[0]} if len(sectors) == 1 else {"integrals": sectors}
    linear = [i for i, sign in enumerate(squares) if not sign and any(x[i] for x in sectors)]
    return keys, _sign_notes(signs, linear)


def _propagator(entry: Any, loops: Sequence[sp.Symbol], known: KiraSymbols) -> sp.Expr:
    """Kira's D. The first entry is squared if it is a momentum, and the second is subtracted."""
    if isinstance(entry, list) and len(entry) == 1 and isinstance(entry[0], dict):
        entry = entry[0]
    if isinstance(entry, dict) and list(entry) == ["bilinear"]:
        form = "a bilinear propagator is written {bilinear: [[k, p], m2]}"
        factors, mass2 = pair(entry["bilinear"], form)
        first = sp.Mul(*map(known.read, pair(factors, form)))
    else:
        text, mass2 = pair(entry, 'a propagator is written ["k + p", m2] or ["k^2 - m2", 0]')
        first = known.read(text)
    momenta = [*loops, *known.momenta]
    terms = sp.Add.make_args(sp.expand(first))
    parts = [term.as_independent(*momenta, as_Add=False)[1] for term in terms]
    if not any(part.has(*loops) for part in parts):
        raise InputError(f"{shown(first)} holds no loop momentum; check loop_momenta")
    if not any(part.has(*loops) and part not in loops for part in parts):
        for term, part in zip(terms, parts, strict=True):
            if part not in momenta:
                raise InputError(
                    f"{shown(term)} is added to a momentum, but is not one; "
                    "declare it in incoming_momenta, or correct it"
                )
        first = sp.Add(*terms) ** 2
    for term in sp.Add.make_args(sp.expand(first)):
        factor, product = term.as_independent(*momenta, as_Add=False)
        if product != 1 and factor.free_symbols and factor.free_symbols <= known.declared:
            raise InputError(
                f"the factor {typed(factor)} of {typed(product)} cannot be carried over, since "
                "momenta take only numbers here; write a number, or declare a new external momentum"
            )
    return first - known.read(mass2)


def _sign(form: SymmetricMatrix, loops: int) -> int:
    """That of the square of a loop momentum, or 0 if there is none."""
    return next((int(sp.sign(form[j][j])) for j in range(loops) if form[j][j]), 0)


def _has_loops_only(form: SymmetricMatrix, loops: int) -> bool:
    return any(any(row[:loops]) for row in form[:loops])


def _sectors(found: dict[str, Any], count: int) -> list[list[int]]:
    """The powers of each top sector. The first line is the lowest bit, and the first digit after b."""
    result = []
    for i, text in enumerate(map(str, listed(found, _SECTORS))):
        if re.fullmatch("[0-9]{1,12}", text) and int(text) < 2**count:
            powers = [int(text) >> j & 1 for j in range(count)]
        elif re.fullmatch(f"b[01]{{{count}}}", text):
            powers = list(map(int, text[1:]))
        else:
            raise InputError(
                f"{shown(text)} is no sector of {count} propagators; write a number below "
                f"{2**count}, or b and {count} binary digits",
                (_SECTORS, i),
            )
        if powers not in result:
            result.append(powers)
    return result


def _sign_notes(signs: Sequence[int], linear: Sequence[int]) -> list[str]:
    kiras = "Kira's integral of 1/(D1^a1 D2^a2 ...), with the measure d^Dk/(i pi^(D/2)),"
    if min(signs) > 0:
        relation = (
            f"The lines are Kira's D1, D2, ..., and each enters with its sign reversed. So {kiras} "
            "is (-1)^(a1 + a2 + ...) times feyn's default; --convention pysecdec gives it as it is."
        )
    elif max(signs) < 0:
        relation = (
            "The lines are Kira's -D1, -D2, ..., and each enters with its sign reversed again. "
            f"So {kiras} is what feyn gives by default."
        )
    else:
        turned, kept = ([i + 1 for i, x in enumerate(signs) if x == sign] for sign in (-1, 1))
        relation = (
            f"The lines are Kira's, but for a minus sign on {', '.join(f'D{i}' for i in turned)}, "
            f"and each enters with its sign reversed. So {kiras} is "
            f"(-1)^({' + '.join(f'a{i}' for i in kept)}) times feyn's default, and "
            f"(-1)^({' + '.join(f'a{i}' for i in turned)}) times that of --convention pysecdec."
        )
    sides = ", ".join(f"D{i + 1} {'+' if signs[i] > 0 else '-'} i0" for i in linear)
    return [relation] + [f"Kira has no i0. The linear lines are taken as {sides}."] * bool(linear)
