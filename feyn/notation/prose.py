"""A line of our own notes, with the formulas in it, as a paragraph of LaTeX.

Conditions and the steps of a derivation are written once, as text. Here their words are told from
their formulas, and the formulas are transcribed sign by sign. Nothing is evaluated, and a sign that is
not known is left out of the mathematics, so any text stays harmless.
"""

import re
from collections.abc import Iterator
from itertools import groupby
from unicodedata import normalize

from feyn.notation.boxes import width
from feyn.notation.equations import display
from feyn.notation.latex_printer import STRUCTURE, structure
from feyn.notation.names import LatexNames, completed, factor, raised

WIDEST_INLINE = 200  # points; a wider formula is displayed
SHORT_LINE = 64  # characters of LaTeX that are sure to fit on a line

_COMMANDS = """Γ Gamma φ phi Σ sum ∏ prod ∫ int ∞ infty oo infty π pi pi pi γ_E gamma_E EulerGamma gamma_E
    ≠ neq ≤ leq <= leq ≥ geq >= geq ± pm · cdot → to … dots"""
_SIGNS = {x: x for x in "+-=<>,;:/|.!()[] "} | {"*": " ", "i0": "i0", "dx": r"dx\, "}
_SIGNS |= {sign: rf"\{name} " for sign, name in re.findall(r"(\S+) (\S+)", _COMMANDS)}
_CALLS = {"gamma": r"\Gamma", "ζ": r"\zeta", "O": "O", "G": "G"}
_CALLS |= {x: "\\" + x for x in ("log", "exp", "sin", "cos", "tan")}
_FENCES = {"(": (")", "(", ")"), "⟨": ("⟩", r"\langle ", r"\rangle")}
_NAME = r"[^\W\dΓφΣπ]\w*"
_TOKEN = re.compile(rf"\w+\[[\w,]+\]|\d+(?:\.\d+)?(?:e[-+]\d+)?|{_NAME}|[<>]=|.")
_WORD = re.compile(r"\(?([A-Za-z][A-Za-z'-]+|--[a-z]+|[EP]\d)[.,;:)]*")


def paragraph(line: str, names: LatexNames, is_bold: bool = False) -> list[str]:
    """The lines of LaTeX. `names` must hold every symbol that is a word.

    >>> print(paragraph("for small |s/m2^2|:", {"m2": "m^2"})[0])
    \\par\\noindent for small $|s/m^{4}|$:
    """
    lines, words = [], []
    for is_word, run in groupby(_classified(line.split(), names), key=lambda pair: pair[1]):
        text = " ".join(word for word, _ in run)
        if is_word:
            words.append(text.replace("--", "-{}-"))
            continue
        for clause in _clauses(text):
            opening, formula, closing = _trimmed(clause)
            typeset = "{}" * (formula[:2] in ("+ ", "- ")) + transcribed(formula, names)
            if width(typeset) <= WIDEST_INLINE and "⟨" not in formula:
                words.append(opening + f"${typeset}$" * bool(typeset) + closing)
            else:
                lines += [*_words(words, is_bold), *display("", opening + typeset + closing)]
                words = []
    return lines + _words(words, is_bold)


def _words(words: list[str], is_bold: bool) -> list[str]:
    """A paragraph of several lines is ragged, since its formulas leave few places for a break."""
    text = " ".join(words)
    if is_bold and text:
        return [rf"\par\medskip{{\raggedright\bfseries\boldmath {text}\par}}"]
    if sum(map(len, words)) + len(words) > SHORT_LINE:
        return [rf"\par{{\raggedright {text}\par}}"]
    return [rf"\par\noindent {text}"] if text else []


def _classified(words: list[str], names: LatexNames) -> Iterator[tuple[str, bool]]:
    """Each with whether it is a word of the language."""
    matches = [_WORD.fullmatch(word) for word in words]
    plain = [
        bool(x and not {*x[1].split("-")} & {*names, *_SIGNS, "eps"} and "-" not in x[1][:2])
        or bool(x and x[1].startswith("--"))
        for x in matches
    ]
    for i, word in enumerate(words):
        after = words[i + 1] if i + 1 < len(words) and plain[i + 1] else ""
        is_article = word in ("a", "A") and after not in ("", "is", "and", "or", "in", "over")
        before = words[i - 1] if i else ""
        # A name that only the derivation has, such as a regulator's, shows itself by its neighbours.
        is_operand = before in ("+", "-", "=") or words[i + 1 : i + 2] in (["+"], ["-"], ["="])
        is_operand = is_operand and word not in ("sums", "brackets", "index", "sum", "bracket")
        yield word, is_article or (plain[i] and not is_operand)


def _clauses(text: str) -> Iterator[str]:
    """The items of a list of formulas, between which a line may end."""
    clause = ""
    for part in re.split(r"(?<=[,;:]) ", text):
        clause = f"{clause} {part}".lstrip()
        if clause.count("(") <= clause.count(")"):
            yield clause
            clause = ""
    yield from [clause] * bool(clause)


def _trimmed(clause: str) -> tuple[str, str, str]:
    """A formula, between the brackets and stops that belong to the sentence."""
    formula = clause.rstrip(".,;:")
    excess = formula.count("(") - formula.count(")")
    start = int(excess > 0 and formula[0] == "(")
    end = len(formula) - (excess < 0 and formula[-1] == ")")
    return clause[:start], clause[start:end], clause[end:]


def transcribed(formula: str, names: LatexNames) -> str:
    """A formula in the signs of our text, as LaTeX."""
    formula = formula.replace("**", "^").replace("²", "^2").replace("^ ", " ")
    tokens = _TOKEN.findall(re.sub(r"∫d(\w+)", r"∫ ∂\1", formula))
    return _sequence(tokens[::-1], "", completed(names, re.findall(_NAME, formula))).strip()


def _sequence(tokens: list[str], closing: str, names: LatexNames) -> str:
    """Up to `closing`. `tokens` is a stack, with the next one last."""
    text = ""
    while tokens and (token := tokens.pop()) != closing:
        is_new_factor = not text or text[-1] == " "
        if token == "/" and is_new_factor and tokens[-1:] == ["Γ"]:
            below = [_operand(tokens.pop(), tokens, names)]
            while tokens[-3:] == ["Γ", "/", " "]:
                del tokens[-2:]
                below.append(_operand(tokens.pop(), tokens, names))
            text += rf"\frac{{1}}{{{' '.join(below)}}}"
        elif token == "∂":
            text += rf"\frac{{d{_operand(tokens.pop(), tokens, names)}}}{{2\pi i}}"
        elif token.isdigit() and is_new_factor and _is_ratio(tokens):
            text += rf"\frac{{{token}}}{{{tokens[-2]}}}"
            del tokens[-2:]
        else:
            follows_factor = token[0].isdigit() and re.search(r"[0-9})] $", text)
            text += r"\cdot " * bool(follows_factor) + _operand(token, tokens, names)
    return text


def _is_ratio(tokens: list[str]) -> bool:
    """Whether a whole denominator and then another factor come next, as in 1/2 x."""
    return len(tokens) > 3 and tokens[-1] == "/" and tokens[-2].isdigit() and tokens[-3] == " "


def _operand(token: str, tokens: list[str], names: LatexNames) -> str:
    """A sign, or a number, symbol, bracket or call with its exponent."""
    is_symbol = token in names and token not in _SIGNS
    if token in _FENCES and _FENCES[token][0] in tokens:
        closing, left, right = _FENCES[token]
        text = rf"\left{left}{_sequence(tokens, closing, names)}\right{right}"
    elif tokens[-1:] == ["("] and (is_symbol or token in "Γφ") and ")" in tokens:
        tokens.pop()
        text, is_symbol = _call(token, _sequence(tokens, ")", names)), False
    elif STRUCTURE.fullmatch(token):
        text = structure(token, names)
    elif token[0] in "0123456789":
        text = re.sub(r"e\+?(-?\d+)", r" \\cdot 10^{\1}", token)
    else:
        text = factor(names[token]) if is_symbol else _SIGNS.get(token, "?")
    if len(tokens) < 2 or tokens[-1] != "^":
        return text + " " * bool(re.search(r"\\[A-Za-z]+$", text) and tokens[-1:] != [" "])
    tokens.pop()
    sign = tokens.pop() if tokens[-1] == "-" and len(tokens) > 1 else ""
    first = tokens.pop()
    exponent = _sequence(tokens, ")", names) if first == "(" else _operand(first, tokens, names)
    exponent = sign + (f"({exponent})" if sign and first == "(" else exponent.strip())
    return raised(names[token], exponent) if is_symbol else f"{text}^{{{exponent}}}"


def _call(name: str, inside: str) -> str:
    if name in ("sqrt", "Abs"):
        return rf"\sqrt{{{inside}}}" if name == "sqrt" else rf"\left|{inside}\right|"
    word = re.sub("[^A-Za-z0-9]", "", normalize("NFKC", name))
    head = _CALLS.get(name) or _SIGNS.get(name) or rf"\operatorname{{{word}}}"
    return rf"{head.strip()}\left({inside}\right)"
