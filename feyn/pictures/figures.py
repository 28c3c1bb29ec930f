"""Make figures and save them, without a screen or any global state."""

import io
from pathlib import Path
from typing import Any

from feyn.errors import InputError, extra
from feyn.storage.files import require_replaceable, write_new

Figure = Any
# How a file of each kind starts; one that does not is not a picture, and is never replaced.
KINDS = {"png": b"\x89PNG", "svg": b"<", "pdf": b"%PDF"}


def figure(width: float, height: float, layout: str = "constrained") -> Figure:
    return extra("matplotlib.figure", "plot").Figure(figsize=(width, height), layout=layout)


def _kind(path: Path) -> str:
    """The format that `path` asks for."""
    if (suffix := path.suffix.lower()[1:]) not in KINDS:
        raise InputError(
            f"{path}: a picture's name must end in .png, .svg or .pdf, or for a diagram in .tex"
        )
    return suffix


def rendered(picture: Figure, form: str) -> bytes:
    data = io.BytesIO()
    picture.savefig(data, format=form, dpi=150, metadata={"Date": None} if form == "svg" else None)
    return data.getvalue()


def require_writable(path: Path) -> None:
    """Raise InputError now, if `save` would refuse the name after the work is done."""
    require_replaceable(path, KINDS[_kind(path)])


def save(picture: Figure, path: Path) -> None:
    write_new(path, rendered(picture, _kind(path)), ours=KINDS[_kind(path)])
