"""The version of the distribution, and of the code itself."""

import hashlib
from functools import cache
from pathlib import Path

VERSION = "0.1.0"


@cache
def fingerprint() -> str:
    """A digest of the source of feyn and mob, since a checkout changes under one number."""
    import mob

    digest = hashlib.sha256()
    for package in (Path(__file__).parent, Path(mob.__file__).parent):
        names = (source.relative_to(package) for source in package.rglob("*.py"))
        # What cannot be imported, such as an editor's copy, is no part of the code.
        for name in sorted(x for x in names if all(map(str.isidentifier, x.with_suffix("").parts))):
            digest.update(name.as_posix().encode() + b"\0" + (package / name).read_bytes())
    return digest.hexdigest()
