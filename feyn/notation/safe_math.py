"""The part of LaTeX's mathematics in which a user may name a symbol.

A name ends up in documents that others compile, so it is read by a grammar of its own and written
anew. What passes is sure to compile, and can do nothing but print.

    name    = item, {item}
    item    = nucleus, {"'"}, at most one "_" nucleus and one "^" nucleus
    nucleus = letter | digit | sign | "{" name "}" | "(" name ")" | accent or font, nucleus
"""

import re

from feyn.errors import InputError, shown

MOST_CHARACTERS = 60  # a limit, so that a name fits on a line

_GREEK = """alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi
    pi rho varrho sigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi
    Psi Omega"""
GREEK = frozenset(_GREEK.split())
_SIGNS = GREEK | {"ell", "perp", "parallel", "prime", "pm", "cdot", "ast", "star", "infty", "rm"}
_ACCENTS = {"bar", "hat", "tilde", "vec", "dot", "overline", "widehat", "widetilde"}
_FONTS = {"mathrm", "mathit", "mathbf", "mathsf", "mathcal", "text"}
_CLOSING = {"{": "}", "(": ")"}


def checked(text: object) -> str:
    """The name as it is to be written. Raises InputError if it is outside the grammar.

    >>> print(checked(r"\\bar m_\\mathrm{t}^2"))
    \\bar{m}_{\\mathrm{t}}^2
    """
    if not isinstance(text, str) or not text.strip():
        raise InputError("a LaTeX name is one piece of text, as in 'm_1^2'")
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"a LaTeX name has at most {MOST_CHARACTERS} characters; shorten it")
    if re.search("[\x00-\x1f]", text):
        raise InputError("a backslash is lost in double quotes; write the name as in '\\tau'")
    tokens = re.findall(r"\\[A-Za-z]+|[^ ]", text)
    try:
        return _name(tokens[::-1], "")
    except ValueError as error:
        raise InputError(f"the LaTeX name {shown(text)} {error}".replace("\\\\", "\\")) from None


def _name(tokens: list[str], closing: str) -> str:
    """`tokens` is a stack, with the next one last."""
    text = _item(tokens)
    while tokens and tokens[-1] != closing:
        space = " " if re.search(r"\\[A-Za-z]+$", text) else ""
        text += space + _item(tokens)
    if closing and not tokens:
        raise ValueError(f"lacks a {closing}; add it")
    del tokens[-1:]
    return text


def _item(tokens: list[str]) -> str:
    text, marks = _nucleus(tokens), set()
    while tokens and tokens[-1] in "_^'":
        mark = tokens.pop()
        if mark.replace("'", "^") in marks and not (text[-1] == "'" and mark != "_"):
            raise ValueError(f"has a second {mark} on one letter; group it with braces")
        marks.add(mark.replace("'", "^"))
        script = "" if mark == "'" else _nucleus(tokens)
        text += mark + (script if len(script) <= 1 else _braced(script))
    return text


def _nucleus(tokens: list[str]) -> str:
    if not tokens:
        raise ValueError("ends too early; complete it")
    token = tokens.pop()
    command = token[1:]
    if token in _CLOSING:
        return token + _name(tokens, _CLOSING[token]) + _CLOSING[token]
    if re.fullmatch("[A-Za-z0-9+*/,|-]", token) or command in _SIGNS:
        return token
    if command not in _ACCENTS | _FONTS:
        raise ValueError(
            f"may not have {token} there; use letters, digits, _, ^, braces, Greek letters as in "
            "\\mu, accents as in \\bar{m}, and \\mathrm"
        )
    # In mathematics, \mathrm does the work of \text, and takes any nucleus.
    return (r"\mathrm" if command == "text" else token) + _braced(_nucleus(tokens))


def _braced(nucleus: str) -> str:
    return nucleus if nucleus[0] == "{" else f"{{{nucleus}}}"
