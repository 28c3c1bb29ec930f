"""A long formula in text, broken into lines."""

from collections.abc import Iterator

from feyn.formats.structure_labels import WIDTH


def at_signs(start: str, text: str) -> Iterator[str]:
    """Lines break before a plus or minus sign, and inside a function's argument only if they must."""
    line = start
    for piece in _pieces(text):
        if len(line + piece) > WIDTH and line != start:
            yield line
            line = " " * (len(start) + 1)
        line += piece
    yield line


def _pieces(text: str) -> Iterator[str]:
    """Terms, at any depth of brackets, unless those are short."""
    openings, ends, cuts = list[int](), dict[int, int](), list[tuple[int, int]]()
    for i, mark in enumerate(text):
        if mark == "(":
            openings.append(i)
        elif mark == ")":
            ends[openings.pop()] = i
        elif text[i : i + 3] in (" + ", " - "):
            cuts.append((i, openings[-1] if openings else -1))
    places = [i for i, opening in cuts if opening < 0 or ends[opening] - opening > WIDTH // 2]
    return (text[a:b] for a, b in zip([0, *places], [*places, len(text)], strict=True))
