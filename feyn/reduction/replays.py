"""The replays of a reconstruction, shared out, and kept in the cache until it is complete."""

from base64 import b64decode, b64encode
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from feyn.sharing import each, hands
from feyn.storage.cache import LONG, Shelf
from mob.algebra.grids import Image, Replays


class SharedReplays(Replays):
    """`name` tells the reconstruction apart in the cache, and `stage` names it to the user.

    They are shared only if the reduction `is_large`.
    """

    def __init__(self, name: str, stage: str, is_large: bool) -> None:
        self._shelf, self._stage = Shelf(f"images {name}", _encoded, _decoded, LONG), stage
        self._is_large, self._keys = is_large, list[str]()

    @property
    def width(self) -> int:
        return hands() if self._is_large else 1

    def each[Item, Result](
        self, work: Callable[[Item], Result], items: Sequence[Item]
    ) -> list[Result]:
        return each(work, items, self._stage, is_long=self._is_large)

    def images[Item](self, work: Callable[[Item], Image], items: Sequence[Item]) -> list[Image]:
        self._keys += map(repr, items)
        return each(work, items, self._stage, self._shelf)

    def clear(self) -> None:
        """They are far larger than what they give."""
        for key in self._keys:
            self._shelf.remove(key)


def _encoded(image: Image) -> Any:
    return image and [(x.shape, b64encode(x.astype("<u4").tobytes()).decode()) for x in image]


def _decoded(data: Any) -> Image:
    return data and [np.frombuffer(b64decode(text), "<u4").reshape(shape) for shape, text in data]
