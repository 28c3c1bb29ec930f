"""Which attributes of a DOT graph are read, and which are passed over. All others are refused.

An unknown attribute may be a mass or a numerator under another name, so only those that are known
to leave the scalar integral alone may be passed over.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from difflib import get_close_matches

from feyn.errors import InputError, shown
from feyn.formats.foreign.dot_syntax import DotGraph
from feyn.formats.foreign.dot_words import Word

MASS = ("mass", "mass2")
PARTICLE = ("particle", "pdg", "pdgid", "field")
MOMENTUM = ("momentum", "mom")
LEG = (*MOMENTUM, "leg", "legs")
LABEL = ("label", "xlabel", "texlbl", "headlabel", "taillabel")
LOOK = ("style", "color", "penwidth")
PHYSICS = (*MASS, *PARTICLE, *MOMENTUM, "power")
_READ = {
    "graph": ("kinematics", "dimension", "numerator"),
    "subgraph": (),
    "node": (*LEG, "external", "width"),
    "edge": PHYSICS,
}

# Those of Graphviz, but for a few that a physicist may mean otherwise: dim, epsilon, scale, width.
_GRAPHVIZ = """
    area bb beautify center charset class clusterrank color colorscheme comment compound concentrate
    constraint damping decorate defaultdist dir diredgeconstraints distortion dpi edgehref
    edgetarget edgetooltip edgeurl esep fixedsize forcelabels gradientangle group head_lp height
    href id inputscale key label_scheme landscape len levels levelsgap lhead lheight linelength lp
    ltail lwidth margin maxiter mclimit mindist minlen mode model newrank nodesep nojustify
    normalize notranslate oneblock ordering orientation outputorder overlap_scaling overlap_shrink
    pad penwidth peripheries pin pos quadtree quantum ratio rects regular remincross repulsiveforce
    resolution root rotate rotation samplepoints searchsize sep shape shapefile showboxes sides size
    skew smoothing sortv splines start style stylesheet tail_lp target tbbalance tooltip truecolor
    url vertices viewport voro_margin weight xdotversion xlabel xlp z
"""
_GRAPHVIZ_STEMS = "arrow font head image label lay nslimit overlap pack page rank same tail"
# Names, styles and bookkeeping of networkx, dot2tex and gammaLoop.
_OTHERS = """
    name topath lblstyle exstyle texlbl texmode dod int_id lmb_id lmb_index lmb_rep source sink
"""
_PASSED = re.compile(
    "|".join([*(_GRAPHVIZ + _OTHERS).split(), *(f"{x}[a-z]*" for x in _GRAPHVIZ_STEMS.split())])
    + "|(?:bg|fill|pen)color|d2t.*|_.*draw_|_background",
    re.IGNORECASE,
)
# gammaLoop writes these even where they do nothing.
_IDLE = {"is_dummy": "false"} | dict.fromkeys(
    ("num", "projector", "overall_factor", "overall_factor_evaluated", "multiplicity_factor"), "1"
)


def first(attributes: dict[str, Word], keys: Collection[str]) -> Word | None:
    return next((attributes[key] for key in keys if key in attributes), None)


def is_invisible(attributes: dict[str, Word]) -> bool:
    return "style" in attributes and "invis" in attributes["style"].text


def without(graph: DotGraph, ignored: Collection[str]) -> DotGraph:
    """The graph without the attributes that are `ignored` or empty, which DOT takes for unset."""

    def kept(attributes: dict[str, Word]) -> dict[str, Word]:
        return {k: x for k, x in attributes.items() if k not in ignored and x.text.strip()}

    return replace(
        graph,
        nodes={k: replace(x, attributes=kept(x.attributes)) for k, x in graph.nodes.items()},
        edges=[replace(x, attributes=kept(x.attributes)) for x in graph.edges],
        attributes=kept(graph.attributes),
        inner=kept(graph.inner),
    )


def every(graph: DotGraph) -> Iterator[tuple[str, str, Word]]:
    """Each attribute's kind of owner, name and value."""
    owners = [("graph", graph.attributes), ("subgraph", graph.inner)]
    owners += [("node", node.attributes) for node in graph.nodes.values()]
    owners += [("edge", edge.attributes) for edge in graph.edges]
    return ((kind, key, value) for kind, attributes in owners for key, value in attributes.items())


def require_known(graph: DotGraph) -> None:
    """Refuse all the unknown attributes at once, at the line of the first."""
    unknown = [
        (value.line, key, kind)
        for kind, key, value in every(graph)
        if key not in _READ[kind] and not _PASSED.fullmatch(key) and _IDLE.get(key) != value.text
    ]
    if not unknown:
        return
    line, key, kind = min(unknown)
    keys = list(dict.fromkeys(key for _, key, _ in sorted(unknown)))
    near = get_close_matches(key.lower()[:50], _READ[kind], 1)
    hint = "edges have mass, mass2, power and momentum. " if kind == "edge" else ""
    hint = f"did you mean {near[0]}? " if near else hint
    others = f", nor can {', '.join(map(shown, keys[1:9]))}" if keys[1:] else ""
    names = ",".join(shown(key)[1:-1] for key in keys[:9])
    raise InputError(
        f"the {kind} attribute {shown(key)} cannot be carried over{others}; {hint}"
        f"--ignore {names} converts the graph without {'them' if others else 'it'}",
        (line,),
    )
