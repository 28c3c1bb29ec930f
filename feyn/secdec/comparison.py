"""Our record of a point beside pySecDec's, and whether they agree."""

import mpmath

from feyn.formats.records import Record

ROUNDING = 1e-13  # of the largest coefficient: pySecDec's errors leave out its own rounding
MOST_SIGMA = 5  # a margin: its errors are statistical estimates, and a point has several


def compared(ours: Record, theirs: Record) -> Record:
    """Our record with theirs in it, and for each power the difference in units of their error."""
    if ours["status"] != "ok" or theirs["status"] != "ok":
        return ours | {"check": theirs}
    sides = [x.get("tensors") or {"": x["coefficients"]} for x in (ours, theirs)]
    every = (x for side in sides for own in side.values() for x in own.values())
    floor = ROUNDING * max((abs(_number(x)) for x in every), default=0)
    sigma = {name: _sigma(sides[0][name], sides[1][name], floor) for name in sides[0] | sides[1]}
    texts = {name: {k: f"{x:.2g}" for k, x in own.items()} for name, own in sigma.items()}
    agrees = all(x <= MOST_SIGMA for own in sigma.values() for x in own.values())
    return ours | {"check": theirs | {"sigma": texts.get("", texts), "agrees": agrees}}


def _sigma(ours: Record, theirs: Record, floor: mpmath.mpf) -> dict[str, float]:
    zero, sigma = {"re": "0", "im": "0", "error": "0"}, {}
    for k in sorted({*ours, *theirs}, key=int):
        one, other = ours.get(k, zero), theirs.get(k, zero)
        error = floor + mpmath.mpf(one["error"]) + mpmath.mpf(other["error"])
        sigma[k] = float(abs(_number(one) - _number(other)) / error) if error else 0.0
    return sigma


def _number(coefficient: Record) -> mpmath.mpc:
    return mpmath.mpc(coefficient["re"], coefficient["im"])


def verdict(record: Record) -> Record:
    """The check of a `compared` record, as a result of its own that has failed unless they agree."""
    check = record["check"] | {"point": record["point"]}
    if check.get("agrees") is False:
        check["status"] = "failed"
        check["reason"] = f"pySecDec differs by over {MOST_SIGMA} times its error"
    return check
