"""A formula in LaTeX as a row of boxes, each with about the width that TeX will give it.

Widths are in points, for Computer Modern at 10 pt, and err on the wide side. The tests compare them
with TeX's own. The rules of sizes and spaces are those of D. E. Knuth, The TeXbook, chapter 18 and
appendix G.
"""

import re
from typing import NamedTuple

DISPLAY, TEXT, SCRIPT, SMALLEST = range(4)  # TeX's styles
_SCALES = (1, 1, 0.81, 0.72)  # small type is wider than its size suggests
_DELIMITERS = (3.9, 4.6, 7.4, 8.8)  # by height: plain, with scripts, with a fraction, with a sum
THIN = 1.7

_WIDTHS = {
    sign: width
    for width, signs in {
        0: r"\! \limits \rm \displaystyle",
        2.8: r"| . ! ' \, \: \; [ ]",
        4: r"( ) i l t \_ \langle \rangle",
        4.7: r"c e j o s \epsilon \varepsilon \ell",
        5: "0 1 2 3 4 5 6 7 8 9 / b q r * ",
        5.3: r"a d g p u y z v I \delta \zeta",
        6.1: r"f h k n x \mu \nu \pi \gamma \rho \tau \sigma \eta \phi \lambda",
        7.9: r"w A D E F G J L O P Q R S T U Z \Gamma \psi \alpha \beta \omega \chi \xi \theta",
        10: r"\infty \quad",
        11: "M W",
    }.items()
    for sign in signs.split()
}
_OTHER = 9.2  # m, and the widest capitals
_UPRIGHT = 4.8  # a letter in a name such as log
_ARGUMENTS = {"frac": 2, "binom": 2, "genfrac": 6, "sqrt": 1, "operatorname": 1, "text": 1}
_MARKED = re.compile(r"\\(math..|mathcal|bar|hat|tilde|vec|dot|overline|widehat|widetilde)")
_FUNCTION = re.compile(r"\\(log|exp|arg|max|min|(arc)?(sin|cos|tan|cot|sec|csc)h?)")
_KINDS = {
    sign: kind
    for kind, signs in {
        "sign": "+ -",
        "relation": r"= < > \leq \geq \neq \to \pm \mid \approx",
        "comma": ", ; :",
        "times": r"\cdot \times",
        "large": r"\sum \prod \int \lim",
    }.items()
    for sign in signs.split()
}
# A sign's own width, and the space around it, which scripts do without.
_SPACED = {"sign": (7.8, 4.5), "relation": (10, 4), "comma": (2.8, 3), "times": (7.8, 4.5)}
_TOKEN = re.compile(r"(?:\\(?:left|right|middle)(?![A-Za-z]) ?)?(?:\\[A-Za-z]+|\\.|[0-9]+|.)", re.S)


class TexBox(NamedTuple):
    """`text` is its source. That ends in `scripts`, which is its subscript and its superscript.

    The `parts` of a "fence" are its left delimiter, its contents and its right delimiter; those of a
    "group", a "frac" or a "sqrt" are its arguments.
    """

    text: str
    kind: str
    width: float
    height: int = 0
    parts: tuple[str, ...] = ()
    scripts: tuple[str, str] = ("", "")


def boxes(text: str, style: int = DISPLAY) -> list[TexBox]:
    """The boxes of a formula. Blanks, which printers put between factors, are boxes too."""
    return _BoxReader(text).row(style)


def width(text: str) -> float:
    """
    >>> round(width(r"\\frac{12}{3} + 4"))
    30
    """
    return total(boxes(text))


def total(row: list[TexBox]) -> float:
    return sum(box.width for box in row)


def source(row: list[TexBox]) -> str:
    return "".join(box.text for box in row).strip()


class _BoxReader:
    def __init__(self, text: str) -> None:
        self._tokens, self._next = [*_TOKEN.findall(text), ""], 0

    def _peek(self) -> str:
        return self._tokens[self._next]

    def _take(self) -> str:
        token = self._peek()
        self._next += bool(token)
        return token

    def row(self, style: int, closing: str = "") -> list[TexBox]:
        row: list[TexBox] = []
        while (token := self._peek()) not in ("", "}", closing) and not _is_right(token):
            row.append(self._scripted(style))
        return row

    def _scripted(self, style: int) -> TexBox:
        start = self._next
        box = self._nucleus(style)
        scripts, extra = {"_": "", "^": ""}, 0.0
        while self._peek() in scripts:
            mark, script = self._take(), self._nucleus(SCRIPT if style < SCRIPT else SMALLEST)
            scripts[mark], extra = mark + script.text, max(extra, script.width + 0.5)
        if not extra:
            return box
        has_limits = box.kind == "large" and style == DISPLAY and box.text != r"\int"
        return box._replace(
            text="".join(self._tokens[start : self._next]),
            width=max(box.width, extra + 2 * THIN) if has_limits else box.width + extra,
            height=max(box.height, 1),
            scripts=(scripts["_"], scripts["^"]),
        )

    def _nucleus(self, style: int) -> TexBox:
        start, token = self._next, self._take()
        if token == "{":
            row = self.row(style)
            self._take()
            box = TexBox("", "group", total(row), _height(row), (source(row),))
        elif token == "(" or re.match(r"\\left(?![A-Za-z])", token):
            box = self._fence(token, style)
        elif token[1:] in _ARGUMENTS or _MARKED.fullmatch(token):
            box = self._command(token[1:], style)
        else:
            return _sign(token, style)
        return box._replace(text="".join(self._tokens[start : self._next]))

    def _fence(self, opening: str, style: int) -> TexBox:
        is_plain = opening == "("
        row = self.row(style, ")" * is_plain)
        closing = self._take() if not is_plain or self._peek() == ")" else "."
        parts = opening.removeprefix(r"\left"), source(row), closing.removeprefix(r"\right")
        delimiter = _DELIMITERS[0 if is_plain else _height(row)]
        space = THIN * (style < SCRIPT and not is_plain)
        return TexBox("", "fence", total(row) + 2 * (delimiter + space), _height(row), parts)

    def _command(self, name: str, style: int) -> TexBox:
        is_stacked = _ARGUMENTS.get(name, 1) > 1
        if name == "sqrt" and self._peek() == "[":
            self.row(SMALLEST, "]")
            name = "root" + self._take()
        inner = min(style + is_stacked, SMALLEST)
        own = [self._nucleus(inner) for _ in range(_ARGUMENTS.get(name, 1))][-2:]
        margin = (
            2.4 if is_stacked else {"sqrt": 11, "root]": 14, "operatorname": 2 * THIN}.get(name, 1)
        )
        height = max(_height(own), 2 if is_stacked and style == DISPLAY else int(is_stacked))
        parts = tuple(x.parts[0] if x.kind == "group" else x.text for x in own)
        return TexBox("", name, max(x.width for x in own) + margin, height, parts)


def _is_right(token: str) -> bool:
    return token.startswith(r"\right") and not token[6:7].isalpha()


def _height(row: list[TexBox]) -> int:
    return max((box.height for box in row), default=0)


def _sign(token: str, style: int) -> TexBox:
    scale, is_spaced = _SCALES[style], style < SCRIPT
    if token.isspace():
        return TexBox(token, "blank", 0)
    if token.isdigit():
        return TexBox(token, "number", 5 * len(token) * scale)
    kind = "comma" if token.startswith(r"\middle") else _KINDS.get(token, "plain")
    if kind in _SPACED:
        own, space = _SPACED[kind]
        return TexBox(token, kind, own * scale + space * is_spaced)
    if kind == "large":
        return TexBox(token, kind, 14.5 + 2 * THIN, 3 if style == DISPLAY else 1)
    if _FUNCTION.fullmatch(token):
        return TexBox(token, kind, _UPRIGHT * (len(token) - 1) * scale + THIN)
    return TexBox(token, kind, _WIDTHS.get(token, _OTHER) * scale)
