"""The numbers of one point as a table of text."""

from collections.abc import Iterator, Mapping
from textwrap import wrap

from feyn.formats.records import Record
from feyn.formats.structure_labels import WIDTH, alike, labelled


def point(record: Record, names: Mapping[str, str] = {}) -> Iterator[str]:
    """The table of Laurent coefficients at one point, or why there is none."""
    where = ", ".join(f"{symbol} = {value}" for symbol, value in record["point"].items())
    label = f"at {where}" if where else "value"
    if record["status"] != "ok":
        yield f"{label}: {record['status']}: {record['reason']}"
        return
    yield f"{label} (by {record['method']})"
    if "value" in record:
        yield from _table({"I =": record["value"]})
    elif record.get("tensors") == {}:
        yield "  0, since no tensor has these indices"
    else:
        for structures, own in alike(record.get("tensors") or {"": record["coefficients"]}, names):
            yield from labelled(structures)
            yield from _table({f"eps^{k}": x for k, x in own.items()})
    for note in record.get("notes", ()):
        yield from wrap(note, WIDTH, initial_indent="  note: ", subsequent_indent=" " * 8)


def _table(rows: Mapping[str, Mapping[str, str]]) -> Iterator[str]:
    real = _aligned([x["re"] for x in rows.values()])
    imaginary = _aligned([x["im"].lstrip("-") for x in rows.values()])
    any_complex = any(x["im"] != "0" for x in rows.values())
    for (power, x), number, im in zip(rows.items(), real, imaginary, strict=True):
        if any_complex:
            part = f" - {im} i" if x["im"].startswith("-") else f" + {im} i"
            number += " " * len(part) if x["im"] == "0" else part
        yield f"  {power:<{max(map(len, rows))}}  {number}  ± {x['error']}"


def comparison(record: Record) -> Iterator[str]:
    """One point by two methods, with the difference in units of the second one's error."""
    check = record["check"]
    yield from point(record)
    if check["status"] != "ok":
        yield f"  {check['method']}: {check['reason']}"
        return
    if "agrees" in check:
        yield f"by {check['method']}: {'agrees' if check['agrees'] else 'DISAGREES'}"
    else:
        yield f"by {check['method']}"
    for structure, own in (check.get("tensors") or {"": check["coefficients"]}).items():
        yield from labelled(structure)
        sigma = check.get("sigma", {})
        sigma = sigma.get(structure, sigma)
        for k, row in zip(own, _table({f"eps^{k}": x for k, x in own.items()}), strict=True):
            yield row + (f"   off by {sigma[k]} errors" if sigma else "")


def _aligned(numbers: list[str]) -> list[str]:
    parts = [number.partition(".") for number in numbers]
    left, right = max(len(p[0]) for p in parts), max(len(p[1] + p[2]) for p in parts)
    return [f"{whole:>{left}}{dot + fraction:<{right}}" for whole, dot, fraction in parts]
