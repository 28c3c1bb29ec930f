"""Break a formula in LaTeX into lines, as a typesetter would.

What fits on a line stays whole. What does not is opened, from the outside in: a sum at its signs, a
list at its commas, a product between its factors, a bracket inside, and a fraction into several.
The lines are then filled with these pieces. It works on the LaTeX, and not on the expression, since
tables of masters are written without SymPy.

The conventions are those of E. Swanson, Mathematics into Type (AMS, 1999): a line starts with its
sign, or with × if it continues a product.
"""

from collections.abc import Iterator
from typing import NamedTuple

from feyn.notation.boxes import TexBox, boxes, source, total, width
from mob import checkpoint

QUAD = 10
SIGN = 12.3  # the width of + or × with its spaces
DEEPEST = 4  # quads of indentation; a limit
NARROWEST = 150  # a limit on the room that nested brackets leave

Boxes = list[TexBox]


class _Chunk(NamedTuple):
    """What is not broken further. A `join` of "times" follows a factor; "fresh" starts a line."""

    text: str
    width: float
    join: str = ""
    depth: int = 0


def broken(text: str, room: float) -> list[str]:
    """Lines no wider than `room`. All but the first start with their indentation.

    >>> broken("a + b + c + d", 50)
    ['a + b + c', '\\\\quad + d']
    """
    lines: list[str] = []
    used = 0.0
    for chunk in _row(boxes(text), room - 2 * QUAD - SIGN, 0):
        needs_dot = chunk.join == "times" and _would_merge(lines[-1], chunk.text)
        used += chunk.width + SIGN * needs_dot
        if not lines:
            lines.append(chunk.text)
        elif used <= room and chunk.join != "fresh":
            lines[-1] += (r" \cdot " if needs_dot else " ") + chunk.text
        else:
            is_product = chunk.join == "times"
            quads = min(1 + is_product + chunk.depth, DEEPEST)
            start = r"\qquad " * (quads // 2) + r"\quad " * (quads % 2) + r"\times " * is_product
            lines.append(start + chunk.text)
            used = QUAD * quads + SIGN * is_product + chunk.width
    return lines


def _would_merge(before: str, after: str) -> bool:
    """Whether two factors would be read as one number."""
    return after[0].isdigit() or (before[-1].isdigit() and after.startswith(r"\frac"))


def _row(row: Boxes, room: float, depth: int) -> list[_Chunk]:
    """A term that has to be broken has its lines to itself."""
    chunks: list[_Chunk] = []
    was_broken = False
    for term in _terms(row):
        checkpoint("breaking the lines")
        first, *others = _term(term, room, depth)
        is_fresh = chunks and (others or was_broken)
        chunks += [first._replace(join="fresh" if is_fresh else ""), *others]
        was_broken = bool(others)
    return chunks


def _terms(row: Boxes) -> Iterator[Boxes]:
    """Each with the sign before it, and the comma after it."""
    term: Boxes = []
    for box in row:
        if box.kind in ("sign", "relation") and any(map(_is_operand, term)):
            yield term
            term = []
        # Such a bar needs the \left and \right that are gone from around it.
        term.append(box._replace(text=r"\Big|") if box.text == r"\middle|" else box)
        if box.kind == "comma":
            yield term
            term = []
    if source(term):
        yield term


def _is_operand(box: TexBox) -> bool:
    return box.kind not in ("sign", "relation", "comma", "blank")


def _term(term: Boxes, room: float, depth: int) -> list[_Chunk]:
    start = next((i for i, box in enumerate(term) if _is_operand(box)), len(term))
    if total(term[start:]) <= room:
        return [_Chunk(source(term), total(term), depth=depth)]
    chunks = [_Chunk(source(term[:start]) + " ", total(term[:start]), depth=depth)] * (start > 0)
    is_factor = False
    for factor in _factors(term[start:]):
        first, *others = _factor(factor, room, depth)
        if is_factor:
            chunks += [first._replace(join="times"), *others]
        else:
            chunks = _glued(chunks, [first, *others], room + SIGN)
        is_factor = factor[-1].text[:4] != r"\lim"
    return chunks


def _factors(term: Boxes) -> list[Boxes]:
    """Printers put a blank between factors, and none between a function and its argument."""
    factors: list[Boxes] = [[]]
    for box in term:
        if box.kind in ("blank", "times"):
            factors.append([])
        else:
            factors[-1].append(box)
    return [factor for factor in factors if factor]


def _factor(factor: Boxes, room: float, depth: int) -> list[_Chunk]:
    if total(factor) <= room:
        return [_Chunk(source(factor), total(factor), depth=depth)]
    widest = max(factor, key=lambda box: box.width)
    left_over = max(room - total(factor) + widest.width, min(room, NARROWEST))
    chunks: list[_Chunk] = []
    for box in factor:
        whole = [_Chunk(box.text, box.width, depth=depth)]
        own = _opened(box, left_over, depth) if box.width > left_over else whole
        chunks = _glued(chunks, own, room)
    return chunks


def _glued(before: list[_Chunk], after: list[_Chunk], room: float) -> list[_Chunk]:
    """With no break between the two, if a line holds what meets there."""
    if not before or not after or before[-1].width + after[0].width > room + 1e-6:
        return before + after
    last, first = before[-1], after[0]
    both = last._replace(text=last.text + first.text, width=last.width + first.width)
    return [*before[:-1], both, *after[1:]]


def _opened(box: TexBox, room: float, depth: int) -> list[_Chunk]:
    below, above = box.scripts
    if above and width("{}" + above) > room / 2:
        base = box.text.replace(above, "")
        call = r"\exp" if base == "e" else base + r"\mathbin{\hat{}}"
        return _factor(boxes(rf"{call}\left({above[2:-1]}\right)"), room, depth)
    if box.kind == "fence":
        return _bracket(box, room, depth)
    if box.kind == "number" and not above:
        return _digits(box.text, room, depth)
    if box.kind in ("group", "number") and (above or below):
        base = box.parts[0] if box.parts else box.text.removesuffix(above)
        return _bracket(boxes(rf"\left({base}\right){below}{above}")[0], room, depth)
    if box.kind == "group":
        return _row(boxes(box.parts[0]), room, depth)
    if box.kind == "sqrt":
        return _bracket(boxes(rf"\left({box.parts[0]}\right)^{{1/2}}")[0], room, depth)
    if box.kind == "frac":
        return _term(boxes(" ".join(_fractions(*box.parts, room=room))), room, depth)
    return [_Chunk(box.text, box.width, depth=depth)]


def _bracket(fence: TexBox, room: float, depth: int) -> list[_Chunk]:
    """Delimiters of a fixed size, since \\left and \\right cannot be on different lines."""
    left, inside, right = fence.parts
    size, delimiter = (r"\bigg", 7.4) if fence.height > 1 else (r"\Big", 6)
    scripts = "".join(fence.scripts)
    opening = _Chunk(f"{size}l{left} ", delimiter + 2, depth=depth)
    closing = _Chunk(f" {size}r{right}{scripts}", delimiter + 2 + width("{}" + scripts), "", depth)
    inner = max(room - closing.width - opening.width, min(room, NARROWEST))
    chunks = _row(boxes(inside), inner, depth + 1)
    return _glued(_glued([opening], chunks, room + SIGN), [closing], room + SIGN)


def _digits(number: str, room: float, depth: int) -> list[_Chunk]:
    """A backslash at the end of a line says that the number goes on."""
    count = int(room / 5) - 1
    runs = [number[k : k + count] for k in range(0, len(number), count)]
    *full, last = (_Chunk(x, 5 * len(x) + 5, "fresh", depth + 1) for x in runs)
    first, *others = *(x._replace(text=x.text + r"\backslash") for x in full), last
    return [first._replace(join=""), *others]


def _fractions(above: str, below: str, *, room: float) -> Iterator[str]:
    """The factors of a fraction that is too wide: fractions that fit, and then its long brackets."""
    room -= 3  # the margins of a fraction
    (tops, long_tops), (bottoms, long_bottoms) = _shares(above, room), _shares(below, room)
    for k, bottom in enumerate(bottoms):
        yield rf"\frac{{{tops[k] if k < len(tops) else 1}}}{{{bottom}}}"
    yield from (top for top in tops[len(bottoms) :] if top != "1")
    yield from long_tops
    for bottom in long_bottoms:
        row = boxes(bottom)
        is_bracket = len(row) == 1 and row[0].kind == "fence" and not any(row[0].scripts)
        yield (bottom if is_bracket else rf"\left({bottom}\right)") + "^{-1}"


def _shares(side: str, room: float) -> tuple[list[str], list[str]]:
    """The factors of a numerator or a denominator in runs that fit, and those that do not."""
    row = boxes(side)
    is_product = all(box.kind not in ("sign", "large") and box.text != "/" for box in row)
    if total(row) <= room and is_product:
        return [side], []
    runs: list[str] = []
    long, used = [], room
    for factor in _factors(row if is_product else boxes(rf"\left({side}\right)")):
        text, size = source(factor), total(factor)
        join = r" \cdot " if runs and _would_merge(runs[-1], text) else " "
        if size > room:
            long.append(text)
        elif (used := used + size + SIGN * (join != " ")) > room:
            runs.append(text)
            used = size
        else:
            runs[-1] += join + text
    return runs, long
