"""The keys of a diagram file (docs/files.md), whatever its syntax.

They come as a tree of dicts, lists and strings. Numbers are strings too, so that 0.1 is exact. The
reader of the syntax refuses a key that is given twice, and a tree that is too large or too deep.
"""

from typing import Any

from feyn.diagram import DIGITS, DIMENSION, SIGNATURE, Diagram, EdgeData
from feyn.errors import InputError, Place, shown, suggestion, within
from feyn.model.arguments import EDGE_KEYS

FORMAT = "1"
_COMMON = {"format", "name", "kinematics", "dimension", "order", "digits", "points"}
_COMMON |= {"numerator", "derivative", "integrals", "signature", "latex"}
_SHAPES: dict[type, str] = {
    list: "a list, like [a, b]",
    dict: "a mapping, like {a: b}",
    str: "a single value",
}
_FORMS = {
    "edges": {"legs"},
    "propagators": {"loop_momenta", "external_momenta", "powers"},
    "nickel": {"masses2", "powers"},
}


def diagram(root: Any, stem: str, with_points: bool) -> Diagram:
    """The diagram of a file named `stem`. Without its own points, if others replace them."""
    if not isinstance(root, dict):
        what = "is empty" if root is None else "is not a list of 'key: value' lines"
        raise InputError(f"the file {what}; a diagram starts like 'edges: [[1, 2], [2, 1]]'")
    if root.get("format", FORMAT) != FORMAT:
        raise InputError(
            f"format {shown(root['format'])} is not one that this version reads; upgrade feyn",
            ("format",),
        )
    _check_keys(root, _COMMON.union(_FORMS, *_FORMS.values()), ())
    forms = [form for form in _FORMS if form in root]
    if len(forms) != 1:
        raise InputError("give exactly one of edges, propagators and nickel", tuple(forms[1:2]))
    for key in root.keys() - _COMMON - _FORMS[forms[0]] - set(forms):
        raise InputError(f"{key} does not go with {forms[0]}; remove it", (key,))
    for key in ("numerator", "integrals", "signature"):
        if key in root and root[key] is None:
            raise InputError(f"{key} has no value; give it one, or remove it", (key,))
    points = _get(root, "points", list, []) if with_points else []
    for i, point in enumerate(points):
        if not isinstance(point, dict):
            raise InputError("a point is written like {s: -1, t: -2}", ("points", i))
    settings = {
        "kinematics": _get(root, "kinematics", dict, {}),
        "dimension": _get(root, "dimension", str, DIMENSION),
        "name": _get(root, "name", str, stem),
        "order": _get(root, "order", str, 0),
        "digits": _get(root, "digits", str, DIGITS),
        "points": points,
        "numerator": _get(root, "numerator", str, None),
        "derivative": root.get("derivative") or (),
        "integrals": _get(root, "integrals", list, None),
        "signature": _get(root, "signature", str, SIGNATURE),
        "latex": _get(root, "latex", dict, {}),
    }
    powers = _get(root, "powers", list, None)
    if "nickel" in root:
        return Diagram.from_nickel(
            _get(root, "nickel", str, ""), _get(root, "masses2", list, None), powers, **settings
        )
    if "propagators" in root:
        if "loop_momenta" not in root:
            raise InputError("propagators need 'loop_momenta: [k]' beside them", ("propagators",))
        propagators = _get(root, "propagators", list, [])
        loops = _get(root, "loop_momenta", list, [])
        external = _get(root, "external_momenta", list, [])
        return Diagram.from_propagators(propagators, loops, external, powers, **settings)
    edges = [_edge(edge, ("edges", i)) for i, edge in enumerate(_get(root, "edges", list, []))]
    legs = _get(root, "legs", dict, {})
    with within("legs"):
        vertices = {leg: _get(legs, leg, str, "") for leg in legs}
    return Diagram(edges, vertices, **settings)


def _get(mapping: dict[str, Any], key: str, kind: type, default: Any) -> Any:
    value = mapping.get(key)
    if value is not None and not isinstance(value, kind):
        raise InputError(f"{key} must be {_SHAPES[kind]}", (key,))
    return default if value is None else value


def _check_keys(mapping: dict[str, Any], known: set[str], place: Place) -> None:
    for key in mapping:
        if key not in known:
            raise InputError(f"unknown key {shown(key)}; {suggestion(key, known)}", (*place, key))


def _edge(edge: Any, place: Place) -> EdgeData:
    data = dict(edge) if isinstance(edge, dict) else {"ends": edge}
    _check_keys(data, {"ends", *EDGE_KEYS}, place)
    ends = data.pop("ends", None)
    if not (
        isinstance(ends, list) and len(ends) == 2 and all(isinstance(end, str) for end in ends)
    ):
        raise InputError("a line is written [1, 2], or {ends: [1, 2], mass2: m2}", place)
    return ends[0], ends[1], data
