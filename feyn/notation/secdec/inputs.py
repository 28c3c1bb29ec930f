"""Read the arguments of pySecDec's LoopIntegralFromGraph and LoopIntegralFromPropagators."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy as sp

from feyn.errors import InputError, shown, within
from feyn.limits import MOST_LEGS
from feyn.model import arguments, values
from feyn.notation.secdec import cuts
from feyn.notation.secdec import rules as replacement
from feyn.notation.secdec.rules import Products, Rules
from mob.algebra.names import unused

# pySecDec reads text with SymPy, where these are not plain symbols.
NAMES = {"ε": values.EPS, "I": sp.I, "E": sp.E, "pi": sp.pi}


def expression(value: object) -> sp.Expr:
    return values.expression(value, NAMES, roots=True)


def rules(given: Iterable[Sequence[object]]) -> Rules:
    pairs = (_pair(rule, "a replacement rule is ('p1*p2', 's/2')") for rule in given)
    return [(expression(left), expression(right)) for left, right in pairs]


def regulated(
    regulators: Iterable[object], dimensionality: object, powerlist: Iterable[object], given: Rules
) -> tuple[sp.Expr, list[sp.Expr], Rules]:
    """The dimension, the powers and the rules, with the regulator of the dimension called eps."""
    names = [values.name(x) for x in ([regulators] if isinstance(regulators, str) else regulators)]
    dimension, powers = expression(dimensionality), list(map(expression, powerlist))
    if not names or any(x.has(values.EPS) for x in (*names, dimension, *powers)):
        return dimension, powers, given
    name = next((x for x in names if dimension.has(x)), names[0])
    dimension, *powers = (x.xreplace({name: values.EPS}) for x in (dimension, *powers))
    return dimension, powers, [*given, (name, values.EPS)]


def graph(
    internal: Sequence[Any], powers: Sequence[object], external: Iterable[Any], given: Rules
) -> tuple[list[Any], dict[sp.Symbol, str], Products]:
    """The edges, the legs and the kinematics."""
    pairs = [_pair(line, "an external line is ['p1', 1]") for line in external]
    written = [expression(momentum) for momentum, _ in pairs]
    momenta = replacement.linked(set().union(*map(replacement.lone_symbols, written)), given)
    # There is room for a rule that renames each leg.
    arguments.momenta(sorted(momenta, key=str), 2 * MOST_LEGS)
    others = replacement.without_products(given, momenta)
    for leg in written:
        replacement.require_vector(replacement.rewritten(leg, others), momenta, "the leg")
    names = arguments.momenta(_names(written, given))
    legs = {name: _vertex(vertex) for name, (_, vertex) in zip(names, pairs, strict=True)}
    listed, edges = [], []
    for i, (line, power) in enumerate(zip(internal, powers, strict=True)):
        with within("internal_lines", i):
            listed.append(_edge(line, power, momenta, given))
            edges.append(arguments.edge(listed[-1]))
    return listed, legs, cuts.invariants(edges, legs, written, momenta, given)


def _edge(line: Any, power: object, momenta: set[sp.Symbol], given: Rules) -> tuple[Any, ...]:
    mass, ends = _pair(line, "an internal line is ['m', [1, 2]]")
    mass2 = replacement.rewritten(expression(mass) ** 2, given)
    if mass2.has(*momenta):
        raise InputError(f"the mass {shown(mass)} holds a momentum; give it a name of its own")
    return *map(_vertex, _pair(ends, "a line has two ends")), {"mass2": mass2, "power": power}


def _vertex(name: object) -> str:
    """As in pySecDec, 2 and '2' are one vertex."""
    return str(values.expression(name))


def _names(written: Sequence[sp.Expr], given: Rules) -> list[sp.Symbol]:
    """A name for each leg: its own, unless it is an expression or repeats one."""
    symbols = sp.Tuple(*written, *(side for rule in given for side in rule)).free_symbols
    taken = {symbol.name for symbol in symbols}
    names: list[sp.Symbol] = []
    for number, leg in enumerate(written, 1):
        if leg.is_Symbol and leg not in names:
            names.append(leg)
        else:
            names.append(sp.Symbol(unused(f"leg{number}", taken)))
    return names


def family(
    propagators: Iterable[object],
    loops: Iterable[object],
    external: Iterable[object],
    given: Rules,
) -> tuple[list[sp.Expr], list[sp.Symbol], Products]:
    """The propagators, the external momenta and the kinematics."""
    lines = list(map(expression, propagators))
    inner, declared = set(map(values.name, loops)), list(map(values.name, external))
    for left, right in given:
        if sp.Tuple(left, right).has(*inner):
            raise InputError(
                f"the rule for {shown(left)} holds a loop momentum, which pySecDec does not "
                "replace; write it into the propagators"
            )
    # pySecDec does not need to be told of the external momenta, so their list may be incomplete.
    terms = (term for line in lines for term in sp.Add.make_args(sp.expand(line)))
    beside = {x for term in terms if term.has(*inner) for x in term.free_symbols} - inner
    momenta = replacement.linked({*declared, *beside}, given)
    others = replacement.without_products(given, momenta)
    replaced = {left for left, _ in others}
    free = [*declared, *sorted(momenta - set(declared), key=str)]
    return (
        [_line(line, others) for line in lines],
        [p for p in free if p not in replaced],
        replacement.products(given, momenta),
    )


def _line(line: sp.Expr, others: Rules) -> sp.Expr:
    """The line under the rules. If they leave it alone, messages can quote it as it was written."""
    result = replacement.rewritten(line, others)
    return line if result == sp.expand(line) else result


def _pair(item: Any, form: str) -> tuple[Any, Any]:
    parts = [*item] if isinstance(item, Iterable) and not isinstance(item, str | Mapping) else []
    if len(parts) != 2:
        raise InputError(f"cannot read {shown(item)}; {form}")
    return parts[0], parts[1]
