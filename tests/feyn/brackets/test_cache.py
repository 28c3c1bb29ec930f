"""The cache of searches saves time, and can do no harm."""

from helpers import gallery

from feyn.brackets import derivation
from feyn.brackets.saved_forms import decode, encode
from feyn.storage import cache


def test_the_cache_is_used_and_harmless_when_damaged(monkeypatch, tmp_path):
    monkeypatch.setattr(cache, "WORTH", -1)
    forms = derivation.derive(gallery("vertex_qed").diagram._family, 8)[0].blocks[0].forms
    searches = []

    def load():
        found = cache.cached("qed", lambda: searches.append(1) or forms, encode, decode)
        return [(m.variables, m.above, m.below, m.powers, m.factor, flag) for m, flag in found]

    first = load()
    assert (load(), len(searches)) == (first, 1)
    path = cache._path("qed")
    path.write_text(path.read_text().replace('"1"', '"2"', 1))
    assert (load(), len(searches)) == (first, 2)
    monkeypatch.setenv("XDG_CACHE_HOME", str(path))  # a file, so nothing can be stored
    assert (load(), len(searches)) == (first, 3)
