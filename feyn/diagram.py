"""A Feynman diagram with its kinematics, checked as it is made."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import sympy as sp
lazy import networkx as nx

from feyn.brackets.requirements import require_invariants, require_no_pinched_lines
from feyn.brackets.symanzik import symanzik
from feyn.errors import InputError, suggestion, within
from feyn.limits import MOST_DIGITS, MOST_ORDER
from feyn.model import arguments, labels, values
from feyn.model.amplitude import Amplitude
from feyn.model.family import Family, Line, Numerator
from feyn.model.graphs import Edge, nickel
from feyn.model.powers import PowerList, covering
from feyn.model.skeleton import Skeleton
from feyn.notation.names import of_diagram
from mob.algebra.monomials import expression
lazy from feyn.notation.latex_printer import latex
lazy from feyn.notation.secdec import inputs as pysecdec
lazy from feyn.notation.secdec import tensors
lazy from feyn.pictures.drawing import drawing
lazy from feyn.pictures.figures import Figure, rendered
lazy from feyn.pictures.realisation import FeynmanGraph, realised
lazy from feyn.pictures.sketch import Sketch, sketch
lazy from feyn.pictures.tikz import tikz

__all__ = ["Diagram"]

DIMENSION = "4 - 2*eps"
DIGITS = 16
SIGNATURE = "minkowski"
_KEYWORDS = (
    "kinematics dimension name order digits points numerator derivative integrals signature latex"
)
EdgeData = tuple[Hashable, Hashable] | tuple[Hashable, Hashable, Mapping[Any, Any]]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Diagram:
    """A diagram from a networkx graph whose edges may have `mass2` (or `mass`), `power` and `momentum`.

    `legs` maps each incoming momentum to its vertex, and `kinematics` gives enough squares or
    products of them to fix F. The keywords `name`, `order`, `digits`, `points`, `numerator`,
    `derivative`, `integrals`, `signature` and `latex` are those of a diagram file. Raises InputError
    for anything that is wrong.

    A `momentum` flows from an edge's first end to its second. A Graph or MultiGraph does not keep
    that order, so then give a MultiDiGraph or a list of edges.

    >>> import networkx as nx
    >>> graph = nx.MultiGraph([(1, 2, {"mass2": "m2"}), (1, 2, {})])
    >>> Diagram(graph, legs={"p1": 1, "p2": 2}, kinematics={"p1^2": "s"}).U
    x1 + x2
    """

    name: str
    order: int
    digits: int
    points: tuple[values.Point, ...]
    symbols: frozenset[sp.Symbol]
    _family: Family  # of a list, that with every denominator
    _amplitudes: tuple[Amplitude, ...]  # one for each list of `_powers`
    _powers: tuple[PowerList, ...]
    _propagators: tuple[Line | Numerator, ...]  # to the first power; a line if it can be one
    _is_list: bool
    _is_member = False  # of a list
    _is_euclidean: bool
    _edges: tuple[Edge, ...]
    _legs: dict[sp.Symbol, Hashable]
    _latex_names: dict[str, str]  # of every symbol, and of the momenta that were given one

    def __init__(
        self,
        graph: nx.Graph | Iterable[EdgeData],
        legs: Mapping[Any, Any] | None = None,
        kinematics: Mapping[Any, Any] | None = None,
        dimension: object = DIMENSION,
        *,
        integrals: object = None,
        signature: object = SIGNATURE,
        **settings: Any,
    ) -> None:
        listed = list(graph.edges(data=True) if hasattr(graph, "edges") else graph)
        arguments.check_count(len(listed), "edges")
        edges = []
        for i, item in enumerate(listed):
            with within("edges", i):
                edges.append(arguments.edge(item))
        with within("legs"):
            vertices = dict(zip(arguments.momenta(legs or {}), (legs or {}).values(), strict=True))
        if hasattr(graph, "is_directed") and not graph.is_directed():
            labels.warn_of_direction(edges)
        skeleton = Skeleton.of_graph(edges, vertices, kinematics or {}, integrals, signature)
        self._fill(skeleton, dimension, **settings)
        vars(self).update(_edges=tuple(edges), _legs=vertices)

    @classmethod
    def from_propagators(
        cls,
        propagators: Sequence[object],
        loop_momenta: Sequence[object],
        external_momenta: Sequence[object] = (),
        powers: Sequence[object] | None = None,
        kinematics: Mapping[Any, Any] | None = None,
        dimension: object = DIMENSION,
        *,
        integrals: object = None,
        signature: object = SIGNATURE,
        **settings: Any,
    ) -> Diagram:
        """A family given as q² - m² for each line, or as 2·q·v + 2·w for a linear one.

        A power 0 drops a line; -1, -2, … make it a numerator. A line like q² + m² has a negative
        squared mass, and gives an InputWarning, unless the `signature` is "euclidean".

        >>> lines = ["k^2", "(k+p)^2"]
        >>> Diagram.from_propagators(lines, ["k"], ["p"], kinematics={"p^2": "s"}).F
        -s*x1*x2
        """
        names = loop_momenta, external_momenta
        skeleton = Skeleton.of_propagators(
            propagators, names, powers, kinematics or {}, integrals, signature
        )
        self = cls.__new__(cls)
        self._fill(skeleton, dimension, **settings)
        skeleton.warn_of_signature()
        return self

    @classmethod
    def from_nickel(
        cls,
        index: str,
        masses2: Sequence[object] | None = None,
        powers: Sequence[object] | None = None,
        kinematics: Mapping[Any, Any] | None = None,
        dimension: object = DIMENSION,
        **settings: Any,
    ) -> Diagram:
        """A graph by its Nickel index. Legs are p1, p2, … and lists follow the lines, as they appear.

        The kite has two loops, and U has a term for each of its eight spanning trees:

        >>> kite = Diagram.from_nickel("e12|23|3|e|", kinematics={"p1^2": "s"})
        >>> kite.loops, len(kite.U.args)
        (2, 8)
        """
        ends, legs = nickel(index)
        arguments.check_count(len(ends), "nickel")
        masses = arguments.each(masses2, 0, len(ends), "masses2")
        exponents = arguments.each(powers, 1, len(ends), "powers")
        for i in range(len(ends)):
            with within("masses2", i):
                values.scale(masses[i])
            with within("powers", i):
                values.exponent(exponents[i])
        edges = [
            (*pair, {"mass2": m, "power": a})
            for pair, m, a in zip(ends, masses, exponents, strict=True)
        ]
        return cls(edges, legs, kinematics, dimension, **settings)

    @classmethod
    def from_pysecdec(
        cls,
        internal_lines: Sequence[Any] | None = None,
        external_lines: Sequence[Any] = (),
        replacement_rules: Iterable[Sequence[object]] = (),
        *,
        propagators: Sequence[object] | None = None,
        loop_momenta: Sequence[object] = (),
        external_momenta: Sequence[object] | None = None,
        powerlist: Sequence[object] = (),
        dimensionality: object = DIMENSION,
        regulators: Sequence[object] | None = None,
        regulator: object = None,
        numerator: object = 1,
        Lorentz_indices: Iterable[object] = (),  # noqa: N803
        metric_tensor: object = "g",
        **settings: Any,
    ) -> Diagram:
        """A diagram from the arguments of pySecDec's LoopIntegralFromGraph or …FromPropagators.

        U and F are pySecDec's, and the convention "pysecdec" gives its numbers. The regulator of
        the dimension becomes eps; any others are symbols, to which a point gives values. The
        `numerator` is in its notation too, as in "k(mu)*p(mu)", and indices may stay open.

        >>> lines = [["m", [1, 2]], [0, [1, 2]]]
        >>> Diagram.from_pysecdec(lines, [["p", 1], ["p", 2]], [("p*p", "s"), ("m**2", "m2")]).F
        m2*x1**2 + x1*x2*(m2 - s)
        """
        if (internal_lines is None) == (propagators is None):
            raise InputError("give exactly one of internal_lines and propagators")
        listed = list(propagators if propagators is not None else internal_lines or ())
        arguments.check_count(len(listed), "edges" if propagators is None else "propagators")
        dimension, powers, rules = pysecdec.regulated(
            [regulator or "eps"] if regulators is None else regulators,
            dimensionality,
            arguments.each(list(powerlist) or None, 1, len(listed), "powerlist"),
            pysecdec.rules(replacement_rules),
        )
        settings.pop("Feynman_parameters", None)  # it only names them
        if propagators is None:
            if numerator != 1:
                raise InputError("numerator goes with propagators, and not with internal_lines")
            return cls(
                *pysecdec.graph(listed, powers, external_lines, rules), dimension, **settings
            )
        loops = list(loop_momenta)
        lines, external, products = pysecdec.family(listed, loops, external_momenta or (), rules)
        momenta = [*map(values.name, loops), *external]
        is_list = settings.get("integrals") is not None
        above = None if is_list else tensors.constant_factors(numerator, momenta, rules)
        if above is None:
            settings["numerator"] = tensors.translated(
                numerator, Lorentz_indices, metric_tensor, momenta, rules
            )
        else:
            lines, powers = lines + above, powers + [-1] * len(above)
        own = None if is_list and set(powers) == {1} else powers
        return cls.from_propagators(lines, loops, external, own, products, dimension, **settings)

    def _fill(
        self,
        skeleton: Skeleton,
        dimension: object,
        /,
        numerator: object = None,
        derivative: object = (),
        name: str = "diagram",
        order: object = 0,
        digits: object = DIGITS,
        points: Iterable[Mapping[Any, Any]] = (),
        latex: object = None,
        **unknown: object,
    ) -> None:
        for key in unknown:
            raise InputError(f"unknown keyword {key}; {suggestion(key, _KEYWORDS.split())}")
        with within("dimension"):
            form = values.exponent(dimension)
        require_no_pinched_lines(skeleton)
        amplitudes, symbols = skeleton.amplitudes(form, numerator, derivative)
        rows = skeleton.rows
        family = skeleton.family(covering(rows), form) if skeleton.is_list else amplitudes[0].family
        symanzik(family)  # refuses a U that is too long
        require_invariants(amplitudes)
        with within("order"):
            order = values.integer(order, -MOST_ORDER, MOST_ORDER)
        with within("digits"):
            digits = values.integer(digits, 1, MOST_DIGITS)
        read = []
        for i, point in enumerate(points):
            with within("points", i):
                read.append(values.point(point, symbols))
        with within("latex"):
            own, momenta = ([x.name for x in group] for group in (symbols, skeleton.momenta.named))
            given = {} if latex is None else latex
            vars(self).update(_latex_names=of_diagram(given, own, momenta, family))
        vars(self).update(
            name=str(name), order=order, digits=digits, points=tuple(read), symbols=symbols
        )
        vars(self).update(_family=family, _amplitudes=amplitudes, _powers=rows)
        vars(self).update(_propagators=tuple(x.below or x.above for x in skeleton.propagators))
        vars(self).update(_is_list=skeleton.is_list, _is_euclidean=skeleton.momenta.is_euclidean)
        vars(self).update(_edges=(), _legs={})

    @cached_property
    def integrals(self) -> tuple[Diagram, ...]:
        """A diagram for each list of powers in the keyword `integrals`; without that, just this one.

        >>> family = Diagram([(1, 2), (1, 2)], integrals=[[1, 1], [2, -1]])
        >>> [diagram.powers for diagram in family.integrals]
        [(1, 1), (2, -1)]
        """
        if not self._is_list:
            return (self,)
        members = tuple(copy(self) for _ in self._powers)
        for member, amplitude, row in zip(members, self._amplitudes, self._powers, strict=True):
            vars(member).update(_family=amplitude.family, _amplitudes=(amplitude,), _powers=(row,))
            vars(member).update(_is_list=False, _is_member=True)
        return members

    @property
    def powers(self) -> tuple[sp.Expr, ...]:
        """The power of each propagator, in the order given.

        >>> Diagram([(1, 2), (1, 2, {"power": "1 + eps"})]).powers
        (1, eps + 1)
        """
        if self._is_list:
            raise InputError("this diagram lists many powers; take one of its `integrals`")
        return tuple(power.expression() for power in self._powers[0])

    @property
    def loops(self) -> int:
        """The number of loop momenta.

        >>> Diagram([(1, 2), (1, 2), (1, 2)]).loops
        2
        """
        return self._family.loops

    @property
    def U(self) -> sp.Expr:  # noqa: N802
        """The first Symanzik polynomial, in x1, x2, … for the lines that are denominators.

        >>> Diagram([(1, 2), (1, 2), (1, 2)]).U
        x1*x2 + x1*x3 + x2*x3
        """
        return expression(symanzik(self._family).u, self._variables())

    @property
    def F(self) -> sp.Expr:  # noqa: N802
        """The second Symanzik polynomial, masses included.

        >>> Diagram([(1, 2), (1, 2), (1, 2)], {"p": 1, "q": 2}, {"p^2": "s"}).F
        -s*x1*x2*x3
        """
        return expression(symanzik(self._family).f(), self._variables())

    def _titled(self, stem: object) -> str:
        """Its name or its file, with the powers if it is one of a list."""
        return f"{stem} {list(self.powers)}" if self._is_member else str(stem)

    def _variables(self) -> list[sp.Symbol]:
        stem, count = "x", len(self._family.lines)
        while any(sp.Symbol(f"{stem}{i + 1}") in self.symbols for i in range(count)):
            stem += "x"
        return [sp.Symbol(f"{stem}{i + 1}") for i in range(count)]

    def draw(self, title: str = "") -> Figure:
        """A matplotlib figure of the graph, or of one that the propagators have. Needs the extra `plot`.

        >>> figure = Diagram([(1, 1, {"mass2": "m2"})]).draw("tadpole")
        >>> figure.axes[0].get_title()
        'tadpole'
        """
        return drawing(self._sketch(), str(title))

    def tikz(self, title: str = "") -> str:
        """The same picture as a `tikzpicture`, for a document that uses the package tikz.

        >>> print(Diagram([(1, 1, {"mass2": "m2"})]).tikz().splitlines()[-1])
        \\end{tikzpicture}
        """
        return tikz(self._sketch(), str(title))

    def _sketch(self) -> Sketch:
        if not self._edges:
            return sketch(realised(self._family), self._latex_names)
        powers = [edge.power for edge in self._edges] if self._is_list else self._powers[0]
        edges = [replace(x, power=a) for x, a in zip(self._edges, powers, strict=False)]
        return sketch(
            FeynmanGraph.of(edges, self._legs, self._family.kinematics), self._latex_names
        )

    def _repr_svg_(self) -> str | None:
        try:
            return rendered(self.draw(), "svg").decode()
        except InputError:  # no graph, or no matplotlib; a notebook then shows U and F
            return None

    def _repr_latex_(self) -> str:
        u, f = (latex(x, self._latex_names) for x in (self.U, self.F))
        return f"$\\displaystyle U = {u}, \\quad F = {f}$"

    def __repr__(self) -> str:
        return f"<Diagram {self.name}: {len(self._family.lines)} lines, {self.loops} loops>"
