"""A reduction as a JSON object, as notes, or as a table of rules for another program."""

from collections.abc import Iterator

from feyn.formats import records
from feyn.formats.notes import COMMENTS, comment, counted
from feyn.model.conventions import EUCLIDEAN, MEANINGS
from feyn.notation.equations import display
from feyn.notation.formulas import plain_text
from feyn.reduced import Reduction

CONVENTION = "default"


def record(reduction: Reduction) -> records.Record:
    coefficient = reduction._writer("sympy").coefficient
    pairs = zip(reduction.powers, reduction._table.rows, strict=True)
    return {
        "format": records.FORMAT,
        "name": reduction.diagram.name,
        "convention": CONVENTION,
        "at": records.point(reduction.at),
        "masters": reduction.masters,
        "integrals": [
            {"powers": x, "coefficients": list(map(coefficient, row))} for x, row in pairs
        ],
    }


def lines(reduction: Reduction, style: str) -> Iterator[str]:
    """In Mathematica and SymPy, the list `masters` and the substitutions `rules`."""
    writer, is_plain = reduction._writer(style), reduction.diagram._amplitudes[0].is_plain
    heading = list(_heading(reduction))
    if not is_plain:
        heading.append(
            f"{writer.dressed} has the file's numerator and derivative, and {writer.plain} has neither"
        )
    masters = list(map(writer.integral, reduction.masters))
    table = dict(zip(reduction.powers, reduction._table.rows, strict=True))
    equations = [writer.equation(powers, row, is_plain) for powers, row in table.items()]
    if style == "text":
        yield from [*heading, "", "masters:", *(f"  {x}" for x in masters or ["none"])]
        yield from (line for equation in equations for line in ("", *equation))
        return
    opening, closing = COMMENTS[style]
    yield from (opening + comment(text) + closing for text in heading)
    if style == "latex":
        yield f"{opening}masters: {', '.join(masters)}"
        for left, *terms in equations:
            yield from display(left, " ".join(terms))
        return
    rules = ",\n".join(map("\n".join, equations))
    if style == "mathematica":
        yield from [f"masters = {{{', '.join(masters)}}};", "rules = {", rules, "};"]
        return
    yield from writer.declarations(is_plain)
    yield from [f"masters = [{', '.join(masters)}]", "rules = {", rules, "}"]


def _heading(reduction: Reduction) -> Iterator[str]:
    diagram = reduction.diagram
    sizes = counted(len(reduction.powers), "integral"), counted(len(reduction.masters), "master")
    dimension = diagram._family.dimension.expression().xreplace(reduction.at)
    yield f"{diagram.name}: {', '.join(sizes)}, D = {plain_text(dimension)}"
    meaning = EUCLIDEAN if diagram._is_euclidean else MEANINGS[CONVENTION]
    yield f"convention {CONVENTION}: {meaning}"
    if reduction.at:
        yield "at " + ", ".join(f"{k} = {x}" for k, x in records.point(reduction.at).items())
