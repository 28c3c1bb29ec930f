"""What each symbol is called in LaTeX.

A name from the diagram's key `latex` comes first. Otherwise s12 is s_{12} and mu is Greek, and what
the diagram shows to be a square is written as one: m2 is m², and m1sq is m₁². No two symbols get one
name, since a formula would then say something else.
"""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping

import sympy as sp

from feyn.errors import InputError, shown, suggestion, within
from feyn.model import values
from feyn.model.family import Family
from feyn.notation.safe_math import GREEK, checked

LatexNames = Mapping[str, str]

_RESERVED = {"i": "the imaginary unit", r"\pi": "π", r"\gamma_E": "Euler's constant"}
_SPECIAL = {"eps": r"\epsilon", "epsilon": r"\varepsilon"}
_LETTER = "|".join([*sorted(GREEK, key=len, reverse=True), "[A-Za-z]"])
_SIMPLE = re.compile(r"\\?[A-Za-z]+(?:_(?:\w|\\[A-Za-z]+|\{(?:[^{}]|\{[^{}]*\})*\}))?")


def of_diagram(
    given: object, symbols: Collection[str], momenta: Collection[str], family: Family
) -> dict[str, str]:
    """A name for each of the `symbols`, and for the `momenta` that are `given` one."""
    if not isinstance(given, Mapping):
        raise InputError('latex must give names by symbol, as in {m2: "m^2"}')
    names: dict[str, str] = {}
    known = {*symbols, *momenta, "eps"}
    for key, text in given.items():
        with within(str(key)):
            if (symbol := values.name(key).name) not in known:
                raise InputError(f"the diagram has no symbol {symbol}; {suggestion(symbol, known)}")
            name = checked(text)
            owners = {_look(x): owner for owner, x in names.items()} | _RESERVED
            owners |= {_look(usual(x)): x for x in known - {*map(str, given)} if _is_letter(x)}
            if owners.get(_look(name), symbol) != symbol:
                raise InputError(
                    f"{shown(text)} already stands for {owners[_look(name)]}; change it"
                )
            names[symbol] = name
    return completed(_with_masses(names, symbols, family), symbols)


def _with_masses(given: LatexNames, symbols: Collection[str], family: Family) -> dict[str, str]:
    """With the names of the masses and the squares: mt is m_t, and mt2 its square."""
    lines = [x.mass2 for x in family.factors if not getattr(x, "velocity", ())]
    masses = {x.name for mass in lines for x in mass.free_symbols}
    squares = _linear(lines) | {
        x for x in _linear(family.invariants) if re.fullmatch("[mMpPqQ][A-Za-z]*_?2", x)
    }
    names = dict(given)
    for symbol in sorted({*symbols} - {*given}):
        is_square = symbol.endswith("sq") or (
            symbol in squares and not _is_counted(symbol, symbols)
        )
        root = re.sub("_?(2|sq)$", "", symbol) if is_square else symbol
        if not root or (root == symbol and symbol not in masses):
            continue
        name = _mass(root) if root == symbol else raised(_mass(root), "2")
        # Beside a symbol m, the name m² would be taken for its square.
        others = (names.get(x) or _mass(x) for x in {*symbols, "eps"} - {symbol})
        if not {_look(name), _look(_mass(root))} & {*map(_look, others), *_RESERVED}:
            names[symbol] = name
    return names


def _linear(invariants: Iterable[sp.Expr]) -> set[str]:
    """The symbols that have the dimension of these invariants."""
    terms = (x.as_coeff_Mul()[1] for total in invariants for x in sp.Add.make_args(total))
    return {x.name for x in terms if x.is_Symbol}


def _is_counted(symbol: str, symbols: Collection[str]) -> bool:
    """Whether its last digit counts, as that of m2 does beside m1."""
    return any(x[:-1] == symbol[:-1] and x[-1].isdigit() for x in {*symbols} - {symbol})


def _mass(symbol: str) -> str:
    if re.fullmatch("[mM][A-Za-z][A-Za-z0-9]*", symbol) and symbol.rstrip("0123456789") != "mu":
        return usual(f"{symbol[0]}_{symbol[1:]}") if symbol.lower() != "mass" else usual(symbol)
    return usual(symbol)


def completed(names: LatexNames, symbols: Iterable[str]) -> dict[str, str]:
    """With a name for each of the `symbols`. One whose usual name is taken is set in sans serif."""
    result = dict(names)
    taken = {*map(_look, names.values()), *_RESERVED}
    for symbol in sorted({*symbols, "eps"} - {*names}, key=lambda x: (x != "eps", x)):
        name = usual(symbol)
        result[symbol] = rf"\mathsf{{{_word(symbol)}}}" if _look(name) in taken else name
        taken.add(_look(name))
    return result


def usual(symbol: str) -> str:
    """The name of a symbol of which nothing else is known.

    >>> print(*map(usual, ["s12", "mu", "m_top", "delta_", "energy"]))
    s_{12} \\mu m_{\\mathrm{top}} \\delta' \\mathit{energy}
    """
    if symbol in _SPECIAL:
        return _SPECIAL[symbol]
    spelt = "".join(greek(x) or x for x in symbol[:1]) + symbol[1:]
    parts = re.fullmatch(rf"({_LETTER})(?:_?([0-9]+)|_([A-Za-z0-9]+))?(_*)", spelt)
    if not parts:
        return rf"\mathit{{{_word(symbol)}}}"
    letter, digits, word, primes = parts.groups()
    index = digits or word or ""
    if index in GREEK:
        index = "\\" + index
    elif len(index) > 1 and not index.isdigit():
        index = rf"\mathrm{{{index}}}"
    return "\\" * (letter in GREEK) + letter + f"_{{{index}}}" * bool(index) + "'" * len(primes)


def _is_letter(symbol: str) -> bool:
    """Whether it has no other sensible name than its usual one."""
    return symbol == "eps" or bool(re.fullmatch(_LETTER, symbol))


def greek(letter: str) -> str | None:
    """The name of a Greek letter, if LaTeX has it."""
    *kind, name = unicodedata.name(letter, "?").replace("LAMDA", "LAMBDA").split()
    name = name.title() if "CAPITAL" in kind else name.lower()
    return name if kind[:1] == ["GREEK"] and len(kind) == 3 and name in GREEK else None


def _word(symbol: str) -> str:
    """In signs that plain LaTeX has. Letters of other alphabets are given by their code."""

    def sign(x: str) -> str:
        if x.isascii():
            return x if x.isalnum() else r"\_"
        return rf"\{greek(x)} " if greek(x) else f"[{ord(x):x}]"

    return "".join(map(sign, symbol))


def _look(name: str) -> str:
    """The same for names that look the same."""
    plain = re.sub(r"\\mathit|[{}\s]", "", name)
    return re.sub(r"(\^[^_]*)(_.*)", r"\2\1", plain)


def factor(name: str) -> str:
    """A name as it stands in a product, where a sum or a ratio needs brackets."""
    outer = name
    while (bare := re.sub(r"[_^](?:\{[^{}]*\}|[^{\\])|\([^()]*\)", "", outer)) != outer:
        outer = bare
    is_compound = re.search(r"[-+/,*]|\\(cdot|pm)|^[{\s]*[0-9]", outer)
    return rf"\left({name}\right)" if is_compound else name


def raised(name: str, exponent: str) -> str:
    """A power of what has this name.

    >>> print(raised("m_1^2", "3"), raised("m^2", r"\\epsilon"), raised("s", "2"))
    m_1^{6} \\left(m^2\\right)^{\\epsilon} s^{2}
    """
    square = re.fullmatch(r"(.+)\^(?:2|\{2\})", name)
    if square and _is_simple(square[1]) and exponent.isdigit():
        return f"{square[1]}^{{{2 * int(exponent)}}}"
    is_closed = _is_simple(name) or name.startswith(r"\left(")
    return f"{name}^{{{exponent}}}" if is_closed else rf"\left({name}\right)^{{{exponent}}}"


def _is_simple(name: str) -> bool:
    """Whether it is one letter or word, perhaps with an accent and a subscript."""
    bare = re.sub(r"^\\[a-z]+\{[^{}^]*\}", "x", name)
    return bool(_SIMPLE.fullmatch(bare)) and not re.match("[A-Za-z]{2}", bare)
