"""The example diagrams that come with the package."""

from importlib.resources import files

from feyn.errors import InputError, shown, suggestion


def examples() -> dict[str, str]:
    """The text of each example, by name."""
    paths = sorted(files("feyn.diagrams").iterdir(), key=lambda path: path.name)
    return {
        x.name.removesuffix(".yaml"): x.read_text("utf-8")
        for x in paths
        if x.name.endswith(".yaml")
    }


def example(name: str) -> str:
    known = examples()
    if (stem := name.removesuffix(".yaml")) not in known:
        raise InputError(f"there is no example {shown(name)}; {suggestion(stem, known)}")
    return known[stem]


def summary(text: str) -> str:
    """The first sentence of an example's opening comment."""
    comment = " ".join(line[1:].strip() for line in text.splitlines() if line.startswith("#"))
    return comment.partition(". ")[0].rstrip(".")
