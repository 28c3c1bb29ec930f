"""Seeded diagrams as awkward as users' are, and the checks of flow's values for them.

`draw(seed)` makes one, and `trial` holds its value by flow against the series or transport, or else
against another choice of the line. The tests run a few seeds, and scripts/fuzz_flow.py any number.
"""

from dataclasses import dataclass, replace
from itertools import combinations, pairwise, product
from random import Random

import mpmath as mp
import networkx as nx
import sympy as sp

import feyn
import mob
from feyn.evaluation.dimensions import is_generic, regulated
from feyn.flow.method import Flow
from feyn.model import values
from feyn.model.amplitude import alone
from mob.balls.laurent import confirmed, laurents

# The seed's kind is certain. Each of the others joins it now and then.
KINDS = (
    *("euclidean", "physical", "on-shell", "threshold", "pseudo-threshold", "gram", "complex"),
    *("complex-leg", "decimals", "far-scales", "dots", "numerator", "dependent", "bridge"),
    *("factorising", "multiples", "dimension", "vanishing", "massless", "three-loops"),
)
ADMIXTURE = 0.05
SKELETONS = {
    1: [[(0, 0)]],
    2: [[(0, 1)] * 3],
    3: [[(0, 1)] * 4, list(combinations(range(4), 2)), [(0, 1), (0, 1), (1, 2), (1, 2), (0, 2)]],
}
SIZES = {1: [3, 3, 4, 4, 5], 2: [3, 4, 4, 5, 5], 3: [4, 5, 5, 6]}  # numbers of lines
DEAR = {"complex", "complex-leg", "decimals", "far-scales", "multiples", "dependent"}  # a line less
MOST_FITTED = 9  # lines, loops and scales together; larger diagrams get one generic dimension
MOST_SCALES = 5  # for which the series are tried
MASSES = ["1", "1", "2", "3", "1/2", "3/2", "5/3"]
INVARIANTS = ["1", "2", "3", "5", "7", "1/2", "7/3", "11", "30", "1/10"]
USUAL_DIMENSIONS = ["4 - 2*eps", "4 - 2*eps", "4 - 2*eps", "1999/500"]
GENERIC_DIMENSIONS = ["1999/500", "131/37", "131/37", "101/43"]
DIMENSIONS = ["2 - 2*eps", "3 - 2*eps", "6 - 2*eps", "4 - 3*eps", "3", "2", "7/2", "3.99999998"]
LOOP_NAMES = ("k", "l", "r")


@dataclass(frozen=True)
class Drawn:
    """A family at a point. A momentum is its coefficients of the loop momenta and of q1, q2, …"""

    loops: int
    lines: tuple  # of (momentum, squared mass, power)
    distances: dict  # (qi - qj)² by (i, j), where q0 = 0
    products: tuple = ()  # numerators (momentum, momentum, power)
    dimension: str = "4 - 2*eps"
    order: int = 0
    digits: int = 12
    kind: str = ""

    @property
    def arguments(self):
        """Those of Diagram.from_propagators."""
        loops = list(LOOP_NAMES[: self.loops])
        external = [f"q{j}" for i, j in self.distances if not i]

        def text(momentum):
            terms = zip(momentum, loops + external, strict=True)
            return f"({sum(c * sp.Symbol(name) for c, name in terms)})"

        factors = [f"{text(q)}^2 - m{i}" for i, (q, _, _) in enumerate(self.lines)]
        factors += [f"{text(a)}*{text(b)}" for a, b, _ in self.products]
        powers = [power for *_, power in (*self.lines, *self.products)]
        kinematics = {f"(q{j}-q{i})^2" if i else f"q{j}^2": f"s{i}{j}" for i, j in self.distances}
        return factors, loops, external, powers, kinematics, self.dimension

    @property
    def point(self):
        point = {f"m{i}": mass2 for i, (_, mass2, _) in enumerate(self.lines)}
        point |= {f"s{i}{j}": s for (i, j), s in self.distances.items()}
        return {name: str(value) for name, value in point.items()}

    @property
    def scales(self):
        return len(set(self.point.values()) - {"0"})

    def diagram(self):
        return feyn.Diagram.from_propagators(*self.arguments)

    def evaluate(self, method="flow"):
        diagram = self.diagram()
        return feyn.Integral(diagram).evaluate(
            self._known(diagram), self.order, self.digits, method
        )

    def by_line(self, choice):
        """The value with another choice of the lines that get the auxiliary mass."""
        diagram = self.diagram()
        family = diagram._family.substitute(values.point(self._known(diagram), diagram.symbols))
        order = self.order
        if not family.is_regulated:
            if is_generic(family):
                return confirmed(Flow([alone(family)], choice), self.digits)[0]
            family, order = regulated(family), 0
        flow = Flow([alone(family)], choice)
        return laurents(flow, 1, order, self.digits, 2 * self.loops, self.loops)[0]

    def _known(self, diagram):
        return {name: x for name, x in self.point.items() if sp.Symbol(name) in diagram.symbols}

    def __str__(self):
        diagram = f"feyn.Diagram.from_propagators{self.arguments}"
        return (
            f"feyn.Integral({diagram}).evaluate({self.point}, {self.order}, {self.digits}, 'flow')"
        )


def draw(seed):
    rng, kind = Random(seed), KINDS[seed % len(KINDS)]
    kinds = {kind, *(x for x in KINDS[:-1] if rng.random() < ADMIXTURE)}
    loops = 3 if kind == "three-loops" else 2 if "factorising" in kinds else rng.choice([1, 2, 2])
    edges, legs = _graph(rng, loops, kinds)
    masses = _masses(rng, len(edges), kinds)
    distances = _distances(rng, edges, legs, masses, kinds)
    momenta = _momenta(edges, legs)
    powers = [1] * len(edges)
    if "dots" in kinds:
        for i in rng.choices(range(len(edges)), k=2):
            powers[i] = rng.randint(2, 4)
    elif rng.random() < 0.2:
        powers[rng.randrange(len(edges))] = 2
    lines = [(q, sp.expand(m**2), a) for q, m, a in zip(momenta, masses, powers, strict=True)]
    dimension = rng.choice(DIMENSIONS if "dimension" in kinds else USUAL_DIMENSIONS)
    order, digits = rng.choice([0, 0, 0, 1]), rng.choice([6, 8, 10, 16])
    drawn = Drawn(loops, tuple(lines), distances, (), dimension, order, digits, kind)
    for name, change in CHANGES.items():
        if name in kinds:
            drawn = change(rng, drawn)
    if kind != "dimension" and len(drawn.lines) + loops + drawn.scales > MOST_FITTED:
        drawn = replace(drawn, dimension=rng.choice(GENERIC_DIMENSIONS))
    return drawn


def _graph(rng, loops, kinds):
    """The edges, and the vertex of each leg."""
    edges = list(rng.choice(SKELETONS[loops]))
    if "factorising" in kinds:
        edges = [*SKELETONS[loops - 1][0], (0, 0)]
    size = max(len(edges), rng.choice(SIZES[loops]) - bool(kinds & DEAR))
    while len(edges) < size:
        new = 1 + max(map(max, edges))
        a, b = edges.pop(rng.randrange(len(edges)))
        edges += [(a, new), (new, b)]
    if "bridge" in kinds:
        last = max(map(max, edges))
        edges.append((rng.randint(0, last), last + 1))
    degrees = dict(nx.MultiGraph(edges).degree)
    # A vertex of two lines that is left without a leg makes them dependent.
    vertices = sorted(degrees, key=lambda v: (degrees[v], rng.random()))
    count = {1: len(vertices), 2: rng.choice([2, 2, 2, 3, 3, 4]), 3: rng.choice([0, 2])}[loops]
    if loops == 2 and kinds <= {"euclidean", "dots", "numerator", "dependent", "far-scales"}:
        count = rng.choice([0, count, count])
    return edges, vertices[:count] if len(vertices) > 1 else []


def _momenta(edges, legs):
    """By a spanning tree. Leg i brings in q(i+1) - qi, where q0 and the last are 0."""
    tree, chords = nx.Graph(), []
    tree.add_nodes_from(v for edge in edges for v in edge)
    for i, (a, b) in enumerate(edges):
        if nx.has_path(tree, a, b):
            chords.append(i)
        else:
            tree.add_edge(a, b, number=i)
    currents = [edges[i][::-1] for i in chords] + list(pairwise(legs))
    momenta = [[0] * len(currents) for _ in edges]
    for column, ends in enumerate(currents):
        for a, b in pairwise(nx.shortest_path(tree, *ends)):
            i = tree[a][b]["number"]
            momenta[i][column] = 1 if edges[i] == (a, b) else -1
    for column, i in enumerate(chords):
        momenta[i][column] = 1
    return list(map(tuple, momenta))


def _number(rng, pool, kinds, decades):
    number = sp.Rational(rng.choice(pool))
    if "decimals" in kinds:
        number = sp.Rational(rng.randrange(10**15, 10**16), 10**15)
    if "far-scales" in kinds and rng.random() < 0.5:
        number *= sp.Integer(10) ** rng.randint(-decades, decades)
    return number


def _masses(rng, count, kinds):
    """Not squared, so that thresholds are rational."""
    if "massless" in kinds:
        return [sp.S.Zero] * count
    pool = [_number(rng, MASSES, kinds, 6) for _ in range(rng.choice([1, 1, 2, 3, count]))]
    if kinds & {"complex", "complex-leg"}:
        pool[0] *= 1 - sp.I * sp.Rational(rng.choice(["1/10", "1/2", "1/50", "1/1000000"]))
    share = rng.choice([0, 0.3, 0.6])
    masses = [sp.S.Zero if rng.random() < share else rng.choice(pool) for _ in range(count)]
    masses[rng.randrange(count)] = pool[0]
    return masses


def _distances(rng, edges, legs, masses, kinds):
    def invariant(i, j):
        cut = [masses[n] for n in rng.choice(_cuts(edges, legs, legs[i:j]))]
        is_leg = j - i in (1, len(legs) - 1)
        if "threshold" in kinds and rng.random() < 0.7:
            return sum(sp.re(m) for m in cut) ** 2
        if "pseudo-threshold" in kinds and rng.random() < 0.7:
            return (2 * sp.re(rng.choice(cut)) - sum(sp.re(m) for m in cut)) ** 2
        if "complex-leg" in kinds and is_leg and rng.random() < 0.7:
            return sp.expand(max(cut, key=lambda m: -sp.im(m)) ** 2)
        if is_leg and rng.random() < (0.9 if "on-shell" in kinds else 0.3 * (len(legs) > 2)):
            return sp.re(rng.choice([0, *cut])) ** 2
        sign = -1 if "euclidean" in kinds else 1 if "physical" in kinds else rng.choice([-1, 1])
        return sign * _number(rng, INVARIANTS, kinds, 12)

    pairs = list(combinations(range(len(legs)), 2))
    if "gram" not in kinds:
        return {pair: invariant(*pair) for pair in pairs}
    # Points of a plane or a line, some of which coincide or are lightlike to each other.
    width = rng.choice([0, 1, 2])
    places = [(rng.randint(-2, 2), rng.randint(-width, width)) for _ in legs]
    if len(legs) in (2, 3):  # too few for a plane to be special
        t, x = rng.choice([(1, 1), (1, 0), (0, 1)]) if len(legs) == 3 else (1, 1)
        places = [(t * a, x * a) for a, _ in places]
    return {
        (i, j): sp.S((places[i][0] - places[j][0]) ** 2 - (places[i][1] - places[j][1]) ** 2)
        for i, j in pairs
    }


def _cuts(edges, legs, inside):
    """The smallest sets of lines that part some legs from the others."""
    free = sorted({v for edge in edges for v in edge} - set(legs))
    cuts = []
    for flags in product([False, True], repeat=len(free)):
        side = {*inside, *(v for v, flag in zip(free, flags, strict=True) if flag)}
        cuts.append([n for n, (a, b) in enumerate(edges) if (a in side) != (b in side)])
    return [cut for cut in cuts if len(cut) <= min(map(len, cuts)) + 1]


def _any_momentum(rng, drawn):
    momentum = [rng.choice([0, 0, 1, -1]) for _ in drawn.lines[0][0]]
    momentum[rng.randrange(len(momentum))] = 1
    return tuple(momentum)


def _with_numerator(rng, drawn):
    for _ in range(rng.choice([1, 1, 2])):
        a, b, power = (
            _any_momentum(rng, drawn),
            _any_momentum(rng, drawn),
            -rng.choice([1, 1, 2, 3]),
        )
        if rng.random() < 0.5:
            drawn = replace(drawn, products=(*drawn.products, (a, b, power)))
        else:
            drawn = replace(drawn, lines=(*drawn.lines, (a, sp.S(rng.choice([0, 1, 3])), power)))
    return drawn


def _with_dependent_line(rng, drawn):
    momentum, mass2, _ = rng.choice(drawn.lines)
    if rng.random() < 0.3:
        momentum = (*momentum[: drawn.loops], *(-c for c in momentum[drawn.loops :]))
    line = momentum, rng.choice([mass2, mass2 + 1, sp.S.Zero, sp.S(2)]), rng.choice([1, 1, 2])
    return replace(drawn, lines=(*drawn.lines, line))


def _with_multiples(rng, drawn):
    """With a momentum such as 2k + p, which need not belong to any graph."""
    lines = list(drawn.lines)
    i = rng.randrange(len(lines))
    momentum, *rest = lines[i]
    j = rng.choice([j for j, c in enumerate(momentum) if c] or [0])
    factor = rng.choice([2, 2, -2, 3, -1, sp.S.Half])
    lines[i] = (tuple(c * factor if n == j else c for n, c in enumerate(momentum)), *rest)
    return replace(drawn, lines=tuple(lines))


def _vanishing(rng, drawn):
    """Without a scale in one loop or in all, or odd under the reflection of the loop momenta."""
    way = rng.choice(["scaleless", "loop", "odd", "odd"])
    size = len(drawn.lines[0][0])
    if way == "odd" and size > drawn.loops:
        rest = (0,) * (size - drawn.loops)
        mirrored = [
            ((*q[: drawn.loops], *(-c for c in q[drawn.loops :])), m, a) for q, m, a in drawn.lines
        ]
        if len(drawn.lines) <= 3:
            lines = tuple(dict.fromkeys([*drawn.lines, *mirrored]))
        else:
            lines = tuple(((*q[: drawn.loops], *rest), m, a) for q, m, a in drawn.lines)
        k, q = (tuple(int(i == j) for i in range(size)) for j in (0, drawn.loops))
        return replace(drawn, lines=lines, products=((k, q, -1),))
    if way == "loop":
        return replace(drawn, lines=tuple((q, m, -1 if q[0] else a) for q, m, a in drawn.lines))
    lines = tuple((q, sp.S.Zero, a) for q, _, a in drawn.lines)
    return replace(drawn, lines=lines, distances=dict.fromkeys(drawn.distances, sp.S.Zero))


CHANGES = {
    "dependent": _with_dependent_line,
    "multiples": _with_multiples,
    "numerator": _with_numerator,
    "vanishing": _vanishing,
}


def relabelled(drawn, rng):
    """The same integral with its lines in another order, and its loop momenta mixed and shifted."""
    size = len(drawn.lines[0][0])
    change = sp.eye(size)
    for _ in range(3):
        i, j = rng.randrange(drawn.loops), rng.randrange(size)
        change[i, :] = -change[i, :] if i == j else change[i, :] + change[j, :]

    def moved(momentum, sign=1):
        return tuple(sign * sp.Matrix([momentum]) * change)

    lines = [(moved(q, rng.choice([1, -1])), m, a) for q, m, a in drawn.lines]
    products = tuple((moved(a), moved(b), power) for a, b, power in drawn.products)
    return replace(drawn, lines=tuple(rng.sample(lines, len(lines))), products=products)


def rescaled(drawn, factor):
    lines = tuple((q, sp.expand(m * factor), a) for q, m, a in drawn.lines)
    distances = {pair: sp.expand(s * factor) for pair, s in drawn.distances.items()}
    return replace(drawn, lines=lines, distances=distances)


def by_dimensions(drawn, value, factor):
    """What the mass dimension makes of `value`, when all scales grow by `factor`."""
    eps = sp.Symbol("eps")
    exponent = drawn.loops * sp.sympify(drawn.dimension, rational=True) / 2
    exponent -= sum(power for *_, power in (*drawn.lines, *drawn.products))
    with mp.workdps(drawn.digits + 30):
        base, constant, slope = (
            mp.mpf(x.p) / x.q for x in (sp.S(factor), exponent.subs(eps, 0), exponent.diff(eps))
        )
        terms = [base**constant * (slope * mp.log(base)) ** n / mp.factorial(n) for n in range(20)]
        coefficients, errors = (
            {k: mp.fsum(size(terms[k - j]) * old[j] for j in value if j <= k) for k in value}
            for old, size in ((value, mp.mpmathify), (value.errors, abs))
        )
    return replace(value, coefficients=coefficients, errors=errors)


def disagreement(got, want):
    """The first coefficient in which they differ by more than their errors, as text; or nothing."""
    with mp.workdps(max(got.digits, want.digits) + 30):
        for k in range(min(*got, *want), min(max(got), max(want)) + 1):
            # A pole that is left out is zero only within the error of the others.
            errors = sum(x.errors.get(k, max(x.errors.values())) for x in (got, want))
            if abs(got[k] - want[k]) > errors:
                shown = (mp.nstr(x, got.digits + 2) for x in (got[k], want[k]))
                return f"eps^{k}: {' against '.join(shown)}, within {mp.nstr(errors, 2)}"
    return ""


class Slow(BaseException):
    """A time limit. Not an Exception, which SymPy would catch."""


@dataclass(frozen=True)
class Outcome:
    verdict: str
    detail: str = ""


def trial(seed, limited):
    """The outcome of one seed. `limited(step)` is a context that may raise Slow."""
    drawn, rng = draw(seed), Random(-seed)

    def attempt(step, work):
        try:
            with limited(step):
                return work()
        except (mob.Unreachable, feyn.InputError) as error:
            return Outcome("refused", str(error))
        except Slow:
            return Outcome("slow")

    got = attempt("flow", drawn.evaluate)
    if got == Outcome("slow"):
        return got
    want = attempt("series", lambda: _without_flow(drawn))
    if isinstance(got, Outcome):
        if "diverges" in got.detail and "diverges" in getattr(want, "detail", ""):
            return Outcome("divergent")
        if "is on its mass shell" in got.detail:  # a bridge
            return Outcome("divergent")
        if isinstance(want, Outcome):
            return Outcome("no value", f"{got.detail}; without flow: {want.detail or want.verdict}")
        return Outcome("REFUSED", got.detail)
    if isinstance(want, Outcome):
        if "diverges" in want.detail:
            return Outcome("WRONG", f"without flow: {want.detail}")
        verdict, want = "other line", attempt("flow", lambda: drawn.by_line(rng.choice([1, 1, 2])))
    else:
        verdict = "independent"
    pairs = [(verdict, got, want)]
    if seed % 3 == 0:
        factor = sp.Rational(rng.choice(["2", "1/3", "1000", "7/100000"]))
        twin = attempt("flow", rescaled(relabelled(drawn, rng), factor).evaluate)
        pairs.append(("relabelled", by_dimensions(drawn, got, factor), twin))
    for name, first, second in pairs:
        if isinstance(second, Outcome):
            if second.verdict == "refused":
                return Outcome("REFUSED", f"{name}: {second.detail}")
        elif difference := disagreement(first, second):
            return Outcome("WRONG", f"{name}: {difference}")
    done = [name for name, _, second in pairs if not isinstance(second, Outcome)]
    return Outcome(" + ".join(done) or "unchecked")


def _without_flow(drawn):
    if drawn.scales > MOST_SCALES:
        raise Slow
    try:
        return drawn.evaluate("series")
    except mob.Unreachable:
        return drawn.evaluate("transport")
