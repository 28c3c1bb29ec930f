"""Compile LaTeX, as the judge of what is written in it."""

import re
import shutil
import subprocess

import pytest

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def compiled(lines, folder, package="amsmath"):
    """The log of a plain article that holds these lines. It has no error, and nothing sticks out."""
    start = [r"\documentclass{article}", rf"\usepackage{{{package}}}", r"\begin{document}"]
    (folder / "page.tex").write_text("\n".join([*start, *lines, r"\end{document}"]))
    words = ["pdflatex", "-no-shell-escape", "-interaction=nonstopmode", "page.tex"]
    subprocess.run(words, cwd=folder, capture_output=True, timeout=240, check=False)
    log = (folder / "page.log").read_text(errors="replace")
    assert re.findall(r"^(?:!|Overfull|Missing character).*(?:\n.*)?", log, re.MULTILINE) == []
    return log
