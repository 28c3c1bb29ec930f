"""Split DOT text into graphs, and those into words that know their lines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from feyn.errors import InputError, shown
from feyn.storage.files import UNREADABLE

# Limits on one graph. pydot reads about 1,000 words a second, and each brace doubles that time.
MOST_WORDS = 5000
MOST_BRACES = 5

_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_QUOTED = r'"(?:[^"\\]|\\.)*+"'
_WORD = re.compile(
    r"(?P<space>\s+|(?://|#)[^\n]*|/\*.*?\*/)"
    r"|(?P<sign>--|->|[][{}=;,:])"
    rf"|(?P<quoted>{_QUOTED}(?:\s*\+\s*{_QUOTED})*)"
    r"|(?P<bare>-?[0-9.]+[eE][-+][0-9]+|(?:-(?=[0-9.]))?(?:[\w.]|[^\x00-\x7f\s])+)",
    re.DOTALL,
)


@dataclass(frozen=True)
class Word:
    """A name or a value without its quotes, or else a keyword or a sign."""

    text: str
    line: int
    is_name: bool = True


def graphs(text: str) -> list[list[Word]]:
    """The words of each graph in the text. The place of an error is its line."""
    found: list[list[Word]] = [[]]
    depth = 0
    for word in _words(text):
        sign = "" if word.is_name else word.text
        if found[-1] or sign in ("strict", "graph", "digraph"):
            found[-1].append(word)
        elif sign != ";":
            raise InputError(
                f"{shown(word.text)} is outside every graph; check the braces", (word.line,)
            )
        depth += (sign == "{") - (sign == "}")
        if depth > MOST_BRACES or len(found[-1]) > MOST_WORDS:
            raise InputError(
                f"the graph has more than {MOST_WORDS} words or {MOST_BRACES} levels of braces, "
                "which is the limit",
                (word.line,),
            )
        if sign == "}" and depth <= 0:
            found.append([])
    if found[-1] or len(found) == 1:
        raise InputError(
            "a whole graph is missing here; it is written like graph { a -- b }, so check the braces",
            (found[-1][0].line if found[-1] else 1,),
        )
    return found[:-1]


def title(words: list[Word]) -> str:
    """The name of a graph, if it has one."""
    first = next(word for word in words if word.is_name or word.text in "{}")
    return first.text if first.is_name else ""


def _words(text: str) -> Iterator[Word]:
    start, line = 0, 1
    while start < len(text):
        match = _WORD.match(text, start)
        end = match.end() if match else _end_of_html(text, start, line)
        piece, kind = text[start:end], match.lastgroup if match else "html"
        if kind == "sign" or (kind == "bare" and piece.lower() in _KEYWORDS):
            yield Word(piece.lower(), line, is_name=False)
        elif kind != "space":
            if UNREADABLE in piece:
                raise InputError(
                    "a letter here is in an unknown encoding; save the file as UTF-8", (line,)
                )
            yield Word(_content(piece, kind), line)
        start, line = end, line + piece.count("\n")


def _content(piece: str, kind: str | None) -> str:
    if kind == "html":
        return re.sub("<[^<>]*>", "", piece[1:-1])
    if kind == "quoted":
        joined = "".join(part[1:-1] for part in re.findall(_QUOTED, piece, re.DOTALL))
        return joined.replace("\\\n", "").replace('\\"', '"')
    return piece


def _end_of_html(text: str, start: int, line: int) -> int:
    depth = 0
    if text[start] == "<":
        for bracket in re.compile("[<>]").finditer(text, start):
            depth += 1 if bracket[0] == "<" else -1
            if not depth:
                return bracket.end()
    mend = "close it" if text[start] in '<"' else 'put the whole value in quotes, as in "1 + eps"'
    raise InputError(f"this is not valid DOT, at {shown(text[start])}; {mend}", (line,))


def bare(label: str) -> str:
    """A label without the marks of TeX: $p_{1}$ is p_1."""
    return re.sub(r"[${}\\]", "", label).strip()
