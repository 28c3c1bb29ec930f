"""The DOT language: from text to nodes and edges, each with all its attributes and its line.

pydot knows the grammar. But it keeps no line numbers, and it fails on some valid names, such as
the node -1 or an attribute called `name`. So each name is first replaced by a numbered word. pydot
also leaves the meaning to Graphviz, so defaults, subgraphs and `strict` are worked out here.

Reference: "DOT Language", in the documentation of Graphviz.
"""

import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from feyn.errors import InputError, shown, warn
from feyn.formats.foreign.dot_words import Word

MOST_EDGES = 200  # a limit, with room for legs and for invisible edges


@dataclass(frozen=True)
class DotNode:
    name: str
    line: int
    attributes: dict[str, Word]


@dataclass(frozen=True)
class DotEdge:
    ends: tuple[str, str]
    line: int
    attributes: dict[str, Word]


@dataclass(frozen=True)
class DotGraph:
    """`attributes` are the graph's own, and `inner` those of its subgraphs."""

    directed: bool
    strict: bool
    nodes: dict[str, DotNode] = field(default_factory=dict)
    edges: list[DotEdge] = field(default_factory=list)
    attributes: dict[str, Word] = field(default_factory=dict)
    inner: dict[str, Word] = field(default_factory=dict)


def graph(words: Sequence[Word]) -> DotGraph:
    """The graph that `words` spell. The place of an error is its line."""
    tree = _parsed(words)
    result = DotGraph(tree["type"] == "digraph", bool(tree["strict"]))
    _Statements(words, result).run(tree, _Scope({}, {}, result.attributes))
    return result


def _parsed(words: Sequence[Word]) -> Mapping[str, Any]:
    with warnings.catch_warnings(action="ignore"):  # pydot uses names that pyparsing has deprecated
        from pydot import dot_parser
        from pyparsing import ParseBaseException

    text = " ".join(f"w{i}" if word.is_name else word.text for i, word in enumerate(words))
    # Graphviz allows lists of nodes, and semicolons between attributes. To pydot a list is one name.
    text = re.sub(r"\[.*?\]", lambda x: re.sub(" [;,]", ",", x[0]), text)
    text = re.sub(r"(?<=\d) , (?=w)", ".", text)
    try:
        return dot_parser.graphparser.parse_string(text, parse_all=True)[0].obj_dict
    except ParseBaseException as error:
        before = re.findall(r"w(\d+)", text[: error.loc + 8].rpartition(" ")[0])
        word = words[int(before[-1]) if before else 0]
        raise InputError(
            f"this is not valid DOT, near {shown(word.text)}; check brackets, = and --",
            (word.line,),
        ) from None


@dataclass(frozen=True)
class _Scope:
    """The defaults of a graph or subgraph, its attributes, its nodes and its named subgraphs."""

    node: dict[str, Word]
    edge: dict[str, Word]
    graph: dict[str, Word]
    outer: _Scope | None = None
    members: dict[str, None] = field(default_factory=dict)
    named: dict[str, _Scope] = field(default_factory=dict)

    def defaults(self, kind: str) -> dict[str, Word]:
        return (self.outer.defaults(kind) if self.outer else {}) | getattr(self, kind)


class _Statements:
    """Carries out statements in their order, since a default holds only for what comes after it."""

    def __init__(self, words: Sequence[Word], result: DotGraph) -> None:
        self._words, self._graph = words, result
        self._done: set[Any] = set()

    def run(self, tree: Mapping[str, Any], scope: _Scope) -> None:
        scope.graph.update(self._attributes(tree))
        groups = (
            group for kind in ("nodes", "edges", "subgraphs") for group in tree[kind].values()
        )
        for item in sorted((x for group in groups for x in group), key=lambda x: x["sequence"]):
            if item["type"] == "edge":
                self._edges(item, scope)
            elif item["type"] != "node":
                self._subgraph(item, scope)
            elif item["name"] in ("node", "edge", "graph"):
                getattr(scope, item["name"]).update(self._attributes(item))
            else:
                for name in self._nodes(item["name"], scope):
                    self._graph.nodes[name].attributes.update(self._attributes(item))

    def _word(self, numbered: str) -> Word:
        if not numbered[1:].isdigit():  # pydot lets a keyword pass for a name
            line = next(x.line for x in reversed(self._words) if x.text == numbered)
            raise InputError(
                f"{numbered} is a keyword of DOT; as a name, put it in quotes", (line,)
            )
        return self._words[int(numbered[1:])]

    def _attributes(self, item: Mapping[str, Any]) -> dict[str, Word]:
        return {
            self._word(key).text: self._word(value) if value else Word("true", self._word(key).line)
            for key, value in item["attributes"].items()
        }

    def _subgraph(self, tree: Mapping[str, Any], outer: _Scope) -> list[str]:
        scope = _Scope({}, {}, self._graph.inner, outer)
        if tree["name"]:
            scope = outer.named.setdefault(self._word(tree["name"]).text, scope)
        self.run(tree, scope)
        outer.members.update(scope.members)
        return list(scope.members)

    def _nodes(self, end: Any, scope: _Scope) -> list[str]:
        """The nodes of a list or a subgraph, which are made if they are new. Ports only place a line."""
        if not isinstance(end, str):
            return self._subgraph(end, scope)
        words = [self._word(part.partition(":")[0]) for part in end.split(".")]
        for word in words:
            node = DotNode(word.text, word.line, scope.defaults("node"))
            self._graph.nodes.setdefault(word.text, node)
            scope.members[word.text] = None
        return [word.text for word in words]

    def _edges(self, item: Mapping[str, Any], scope: _Scope) -> None:
        tails, heads = (self._nodes(end, scope) for end in item["points"])
        # A subgraph in the middle of a chain is met twice.
        numbers = tuple(number for end in item["points"] for number in _numbers(end))
        if not (tails and heads and numbers) or numbers in self._done:
            return
        self._done.add(numbers)
        line, own = self._word(numbers[0]).line, self._attributes(item)
        for ends in product(tails, heads):
            if same := self._same(ends, own.get("key")):
                same.attributes.update(own)
                cause = "the graph is strict" if self._graph.strict else "their keys are equal"
                warn(
                    f"this edge is the same as that of line {same.line}, since {cause}; "
                    "change that if they are two lines",
                    (line,),
                )
            else:
                self._graph.edges.append(DotEdge(ends, line, scope.defaults("edge") | own))
            if len(self._graph.edges) > MOST_EDGES:
                raise InputError(
                    f"there are more than {MOST_EDGES} edges, past every limit", (line,)
                )

    def _same(self, ends: tuple[str, str], key: Word | None) -> DotEdge | None:
        """The edge that Graphviz would take in place of a new one."""
        for edge in self._graph.edges:
            if edge.ends == ends or (edge.ends[::-1] == ends and not self._graph.directed):
                other = edge.attributes.get("key")
                if self._graph.strict or (key and other and key.text == other.text):
                    return edge
        return None


def _numbers(end: Any) -> Iterator[str]:
    """The numbered words that name the nodes at one end of an edge."""
    if isinstance(end, str):
        yield from re.findall(r"w\d+", end)
        return
    for part in (end["name"], *end["nodes"], *(x for points in end["edges"] for x in points)):
        yield from _numbers(part)
    for group in end["subgraphs"].values():
        for inner in group:
            yield from _numbers(inner)
