"""Check the lists that a diagram is made from: edges, momenta, masses and powers."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy as sp

from feyn.errors import InputError, shown, suggestion, within
from feyn.limits import MOST_LEGS, MOST_LINES
from feyn.model import values
from feyn.model.graphs import Edge

EDGE_KEYS = ("mass", "mass2", "momentum", "power")
_FOR_DRAWING = {"color", "colour", "id", "key", "label", "name", "pos", "style", "weight", "width"}


def edge(item: Any) -> Edge:
    """An edge from its two ends, which a mapping with its mass and power may follow."""
    parts = [*item] if isinstance(item, Iterable) and not isinstance(item, str) else []
    if len(parts) not in (2, 3) or not all(isinstance(x, Mapping) for x in parts[2:]):
        raise InputError(f"{shown(item)} is not an edge; write (1, 2) or (1, 2, {{'mass2': 'm2'}})")
    start, end, data = parts if len(parts) == 3 else [*parts, {}]
    # A mass under any other name would be lost without a word, so only drawing's names may stay.
    for key in sorted(map(str, data.keys() - set(EDGE_KEYS) - _FOR_DRAWING)):
        raise InputError(f"unknown key {key!r}; {suggestion(key, EDGE_KEYS)}", (key,))
    if "mass" in data and "mass2" in data:
        raise InputError("give mass or mass2, not both", ("mass",))
    key = "mass" if "mass" in data else "mass2"
    with within(key):
        mass = values.scale(data.get(key, 0))
    with within("power"):
        power = values.exponent(data.get("power", 1))
    with within("momentum"):
        label = values.expression(data["momentum"]) if "momentum" in data else None
    return Edge((start, end), sp.expand(mass**2) if key == "mass" else mass, power, label)


def momenta(names: Iterable[object], most: int = MOST_LEGS) -> list[sp.Symbol]:
    listed = list(names)
    if len(listed) > most:
        raise InputError(f"there are more than {MOST_LEGS} momenta, which is the limit")
    symbols = list(map(values.name, listed))
    for momentum in symbols:
        if symbols.count(momentum) > 1 or momentum == values.EPS:
            raise InputError(f"the name {momentum} is already in use; give each momentum its own")
    return symbols


def check_count(count: int, key: str) -> None:
    if not 1 <= count <= MOST_LINES:
        raise InputError(
            f"a diagram needs from 1 to {MOST_LINES} lines, and this has {count}", (key,)
        )


def each(given: Sequence[object] | None, default: int, count: int, key: str) -> Sequence[object]:
    """One entry for each line."""
    if given is not None and len(given) != count:
        raise InputError(
            f"{key} has {len(given)} entries for {count} lines; give one for each", (key,)
        )
    return [default] * count if given is None else given
