"""The project as a whole: its wheel, its names, and the examples in its docs."""

import ast
import json
import re
import shutil
import subprocess
import sys
import tomllib
from collections import Counter

import mpmath as mp
import pytest
from helpers import GALLERY, command

import feyn
import mob

ROOT = GALLERY.parent
SOURCES = [path for package in ("feyn", "mob") for path in (ROOT / package).rglob("*.py")]


@pytest.mark.parametrize("package", [feyn, mob])
def test_every_public_name_has_an_example(package):
    docs = {name: getattr(package, name).__doc__ or "" for name in package.__all__}
    assert [name for name, text in docs.items() if ">>>" not in text] == []


def test_the_wheel_lists_every_folder():
    setup = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    folders = {".".join(path.parent.relative_to(ROOT).parts) for path in SOURCES}
    assert set(setup["packages"]) == folders | setup["package-dir"].keys()


def test_no_class_or_alias_is_defined_twice():
    """But for Region, which is public in both packages."""
    names = []
    for node in (node for path in SOURCES for node in ast.parse(path.read_bytes()).body):
        if isinstance(node, ast.ClassDef):
            names.append(node.name)
        elif isinstance(node, ast.Assign):
            names.append(ast.unparse(node.targets[0]))
    counts = Counter(name.lstrip("_") for name in names if re.match("_?[A-Z][a-z]", name))
    assert {name: count for name, count in counts.items() if count > 1} == {"Region": 2}


@pytest.mark.slow
def test_a_wheel_works_outside_the_checkout(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info"))
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", site, source],
        check=True,
    )
    shutil.rmtree(source)
    where = subprocess.check_output(
        [sys.executable, "-c", "import feyn; print(feyn.__file__)"], cwd=site, text=True
    )
    assert where.startswith(str(site))
    assert len(command("examples", cwd=site).stdout.splitlines()) == len(
        list(GALLERY.glob("*.yaml"))
    )
    (tmp_path / "t.yaml").write_text(command("examples", "box", cwd=site).stdout)
    record = json.loads(command("run", tmp_path / "t.yaml", "--json", cwd=site).stdout)
    assert mp.mpf(record["points"][0]["coefficients"]["-2"]["re"]) == 2
    assert command("--version", cwd=site).stdout == f"feyn {feyn.__version__}\n"


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/tutorial.md",
        "docs/numerators.md",
        "docs/library.md",
        "docs/integrals.md",
        "docs/solver.md",
        "docs/reduction.md",
        "docs/closed-forms.md",
    ],
)
def test_the_code_in_the_docs_runs(page, tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert blocks
    subprocess.run([sys.executable, "-c", "\n".join(blocks)], cwd=tmp_path, check=True)
