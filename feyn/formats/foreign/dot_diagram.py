"""A DOT graph as a diagram file. docs/converting.md says what is read."""

import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import sympy as sp

from feyn.errors import InputError, Place, located, shown, within
from feyn.formats.foreign import (
    dot_attributes,
    dot_invariants,
    dot_legs,
    dot_masses,
    dot_momenta,
    dot_syntax,
    dot_words,
)
from feyn.formats.foreign.dot_attributes import LABEL, MOMENTUM, PARTICLE, first
from feyn.formats.foreign.dot_legs import DotLeg
from feyn.formats.foreign.dot_masses import EdgeMass
from feyn.formats.foreign.dot_syntax import DotEdge, DotGraph
from feyn.formats.foreign.draft import Draft, chosen, typed
from feyn.model import arguments, kinematics, values
from mob.algebra.names import unused

Relations = list[tuple[sp.Expr, sp.Expr, int]]  # a product of momenta, its value and its line


def draft(
    text: str,
    path: Path,
    wanted: str | None,
    masses: Mapping[str, object],
    ignored: Collection[str],
) -> Draft:
    def origin(place: Place) -> str:
        return f"{path}:{next((x for x in reversed(place) if isinstance(x, int)), 1)}"

    with located(origin):
        graphs = dot_words.graphs(text)
        titles = list(map(dot_words.title, graphs))
        number = chosen(titles, wanted, "graph", "graphs")
    with located(origin), within(graphs[number][0].line):
        whole = dot_syntax.graph(graphs[number])
        graph = dot_attributes.without(whole, ignored)
        dot_attributes.require_known(graph)
        keys, notes, lines, remarks = _keys(graph, masses)
    # G is what many programs call every graph.
    name = titles[number] if titles[number] not in ("", "G", "g") else path.stem
    notes.insert(0, f"The scalar integral of the graph in {path.name}.")
    if left := sorted({key for _, key, _ in dot_attributes.every(whole) if key in ignored}):
        notes.append(f"Left out on request: {', '.join(left)}.")
    origins = {
        place: origin((line,)) for place, line in (lines | {(): graphs[number][0].line}).items()
    }
    return Draft({"name": name} | keys, notes, origins, remarks)


def _keys(
    graph: DotGraph, masses: Mapping[str, object]
) -> tuple[dict[str, Any], list[str], dict[Place, int], dict[Place, str]]:
    """Our keys, the notes, and for places among the keys their lines and remarks."""
    lines, loose = dot_legs.split(graph)
    arguments.check_count(len(lines), "edges")
    given = dot_masses.table(masses, graph.edges)
    taken = _names_in_use(graph, given)
    line_masses, notes = dot_masses.of_lines(lines, given, taken)
    taken |= {str(mass.value) for mass in line_masses if mass}
    legs, outgoing = dot_legs.named(loose, graph.directed, taken)
    arguments.momenta(legs)
    turned = {p: -p for p in outgoing}
    vertices = _vertex_names(lines, loose)
    at = {p: leg.vertex for p, leg in legs.items()}
    flows = [dot_legs.momentum(first(line.attributes, MOMENTUM)) for line in lines]
    flows = [None if q is None else q.xreplace(turned) for q in flows]
    if not (is_kept := dot_momenta.can_stay(lines, flows, at)):
        if "numerator" in graph.attributes:
            raise InputError(
                "the numerator needs the momenta of the lines, which are not conserved as the edges "
                "point; each flows from the first end of its edge to the second",
                (graph.attributes["numerator"].line,),
            )
        flows = [None] * len(lines)
        notes.append("The momenta of the lines are only remarks: their directions are not clear.")
    edges = [_edge(*parts, vertices) for parts in zip(lines, line_masses, flows, strict=True)]
    on_shell = _on_shell(legs, given)
    relations = on_shell + _relations(graph, legs, turned)
    new = dot_invariants.missing(
        list(legs), (x for x, _, _ in relations), taken | set(map(str, legs))
    )
    keys: dict[str, Any] = {"edges": edges}
    if legs:
        keys["legs"] = {p.name: vertices[vertex] for p, vertex in at.items()}
    if relations or new:
        keys["kinematics"] = _distinct(relations) | new
    keys |= _settings(graph, outgoing)

    places: dict[Place, int] = {("edges", i): line.line for i, line in enumerate(lines)}
    places |= {("legs", p.name): leg.edge.line for p, leg in legs.items()}
    places |= {("kinematics", typed(product)): line for product, _, line in relations}
    places |= {(key,): word.line for key, word in graph.attributes.items()}
    remarks: dict[Place, str] = {("edges", i): _remark(x, is_kept) for i, x in enumerate(lines)}
    remarks |= {("kinematics", typed(x)): "from the mass of this leg" for x, _, _ in on_shell}
    return keys, notes + _notes(graph, legs, outgoing, new), places, remarks


def _names_in_use(graph: DotGraph, given: Mapping[str, EdgeMass]) -> set[str]:
    valued = (*dot_attributes.MASS, *dot_attributes.LEG, "power", "kinematics", "dimension")
    texts = [word.text for _, key, word in dot_attributes.every(graph) if key in valued]
    return set(
        re.findall(r"[^\W\d]\w*", " ".join([*texts, *(str(x.value) for x in given.values())]))
    )


def _vertex_names(lines: Sequence[DotEdge], legs: Sequence[DotLeg]) -> dict[str, str]:
    """Names that stay apart in YAML: a node's own, unless that holds more than letters and digits."""
    nodes = dict.fromkeys(
        [*(end for line in lines for end in line.ends), *(x.vertex for x in legs)]
    )
    names: dict[str, str] = {}
    for node in nodes:
        plain = re.sub(r"[^\w.-]+", "_", node) or "_"
        names[node] = node if plain == node else unused(plain, {*nodes, *names.values()})
    return names


def _edge(
    line: DotEdge, mass: EdgeMass | None, momentum: sp.Expr | None, vertices: Mapping[str, str]
) -> Any:
    ends = [vertices[end] for end in line.ends]
    data = {mass.key: typed(mass.value)} if mass and mass.value != 0 else {}
    if "power" in line.attributes:
        with within(line.attributes["power"].line):
            data["power"] = typed(values.expression(line.attributes["power"].text))
    if momentum is not None:
        data["momentum"] = typed(momentum)
    return {"ends": ends} | data if data else ends


def _remark(line: DotEdge, has_momentum: bool) -> str:
    keys = (*PARTICLE, *LABEL, *(() if has_momentum else MOMENTUM))
    return ", ".join(f"{k} {shown(line.attributes[k].text)}" for k in keys if k in line.attributes)


def _on_shell(legs: Mapping[sp.Symbol, DotLeg], given: Mapping[str, EdgeMass]) -> Relations:
    masses = ((p, dot_masses.stated(leg.edge, given), leg.edge.line) for p, leg in legs.items())
    return [(p**2, mass.squared, line) for p, mass, line in masses if mass]


def _relations(
    graph: DotGraph, legs: Collection[sp.Symbol], turned: Mapping[sp.Symbol, sp.Expr]
) -> Relations:
    """Those of the attribute kinematics="p1^2 = 0; (p1+p2)^2 = s"."""
    word = graph.attributes.get("kinematics")
    result: Relations = []
    for entry in filter(str.strip, re.split("[;,\n]", word.text)) if word else ():
        assert word
        with within(word.line):
            sides = re.split("[=:]", entry)
            if len(sides) != 2:
                raise InputError(f"cannot read {shown(entry)}; write kinematics like p1^2 = s")
            product = values.expression(sides[0]).xreplace(turned)
            kinematics.quadratic_form(product, list(legs))
            result.append((product, values.scale(sides[1]), word.line))
    return result


def _distinct(relations: Relations) -> dict[str, str]:
    result: dict[sp.Expr, sp.Expr] = {}
    for product, value, line in relations:
        if sp.cancel(result.setdefault(product, value) - value) != 0:
            raise InputError(
                f"{typed(product)} is both {typed(result[product])} and {typed(value)}; keep one",
                (line,),
            )
    return {typed(product): typed(value) for product, value in result.items()}


def _settings(graph: DotGraph, outgoing: Collection[sp.Symbol]) -> dict[str, str]:
    """The dimension, and the numerator in incoming momenta."""

    def incoming(match: re.Match[str]) -> str:
        digit, name = match.groups()
        return (
            f"{digit}{'*' if digit else ''}(-{name})" if sp.Symbol(name) in outgoing else match[0]
        )

    found = {
        key: x.text for key, x in graph.attributes.items() if key in ("dimension", "numerator")
    }
    if "numerator" in found:
        found["numerator"] = re.sub(r"(\d?)([^\W\d]\w*)", incoming, found["numerator"])
    return found


def _notes(
    graph: DotGraph,
    legs: Collection[sp.Symbol],
    outgoing: Collection[sp.Symbol],
    new: Mapping[str, str],
) -> list[str]:
    notes = ["All legs are incoming." if legs else "The graph has no legs: it is a vacuum diagram."]
    if outgoing:
        names = ", ".join(sorted(map(str, outgoing)))
        notes[0] += f" So those that are outgoing in the graph have changed their sign: {names}."
    if new:
        notes.append(
            f"The graph leaves invariants open, so they are symbols: {', '.join(new.values())}. "
            "Write 0 for the square of a massless leg."
        )
    if hidden := [str(edge.line) for edge in graph.edges if dot_legs.is_scaffolding(edge)]:
        notes.append(
            f"Invisible edges are not lines; see its line {', '.join(dict.fromkeys(hidden))}."
        )
    return notes
