"""The tensors that can be built from the metric and the external momenta, and their names."""

from collections.abc import Iterable, Iterator, Sequence

import sympy as sp

METRIC = -1  # in place of the number of an external momentum

# Its factors, by their first index. Each is its indices, and an external momentum or the METRIC.
Structure = tuple[tuple[tuple[int, ...], int], ...]


def structures(indices: Iterable[int], momenta: int) -> Iterator[Structure]:
    """All with these indices, for so many external momenta.

    >>> [name(x, ["mu", "nu"], [sp.Symbol("p")]) for x in structures([0, 1], 1)]
    ['g[mu,nu]', 'p[mu]*p[nu]']
    """
    if not (listed := sorted(indices)):
        yield ()
        return
    first, *others = listed
    for second in others:
        for rest in structures((i for i in others if i != second), momenta):
            yield (((first, second), METRIC), *rest)
    rests = list(structures(others, momenta)) if momenta else []
    yield from ((((first,), number), *rest) for number in range(momenta) for rest in rests)


def count(rank: int, momenta: int) -> int:
    """How many `structures` there are."""
    if rank < 2:
        return int(momenta**rank)
    return momenta * count(rank - 1, momenta) + (rank - 1) * count(rank - 2, momenta)


def name(structure: Structure, indices: Sequence[str], momenta: Sequence[sp.Symbol]) -> str:
    return "*".join(
        f"{'g' if kind == METRIC else momenta[kind].name}[{','.join(indices[i] for i in own)}]"
        for own, kind in structure
    )
