"""A run gives its numbers, whatever becomes of its series."""

import json

import mpmath as mp
import pytest
from helpers import GALLERY, REFERENCE, command, diagram, gallery, known
from scanning import lines
from typer.testing import CliRunner

import feyn
from feyn.batch import listing
from feyn.cli import app

BOX = "run", str(GALLERY / "box.yaml"), "--at", "s=-1,t=-2", "--order", "-2"


@pytest.mark.parametrize("name", REFERENCE)
def test_the_usual_diagrams_keep_all_their_series(name):
    integral = known(name)
    assert listing.index(integral) == integral.index
    listed = listing.listed(integral)
    assert [x.small for x in listed.regions] == [x.small for x in integral.regions]
    assert listed.regions_complete == integral.regions_complete


def test_long_series_are_listed_for_fewer_regions():
    listed = listing.listed(gallery("double_box_top_pair"))
    assert (0 < len(listed.regions) < 5, listed.regions_complete) == (True, False)


def test_a_long_search_is_left_to_the_other_command(tmp_path):
    text = (GALLERY / "vacuum_tetrahedron.yaml").read_text()
    (tmp_path / "t.yaml").write_text(text.partition("points:")[0])
    done = command("run", tmp_path / "t.yaml")
    assert (done.returncode, "U = " in done.stdout) == (0, True)
    assert done.stdout.splitlines()[-1].startswith("no series: the search")


def test_numbers_without_regions(monkeypatch):
    monkeypatch.setattr(listing, "MOST_SUMS", 0)
    done = CliRunner().invoke(app, [*BOX, "--json"])
    (line,) = (x for x in done.stdout.splitlines() if x.startswith("{"))
    record = json.loads(line)
    assert (done.exit_code, record["index"], record["regions"]) == (0, 1, [])
    assert not record["regions_complete"]
    assert done.output.count(f"no series: {record['no_series']}") == 1
    assert mp.mpf(record["points"][0]["coefficients"]["-2"]["re"]) == 2  # 4/(s·t)
    text = CliRunner().invoke(app, BOX).stdout
    assert all(part in text for part in ("index 1", "too many to list", "2.000000"))


def test_numbers_without_an_index(monkeypatch, tmp_path):
    monkeypatch.setattr(listing, "SEARCH_SECONDS", 0)
    # No other test has this budget, so no cache holds the search.
    done = CliRunner().invoke(app, [*BOX, "--budget", "7", "--out", str(tmp_path / "r.jsonl")])
    (record,) = lines(tmp_path / "r.jsonl")
    assert (done.exit_code, record["index"], record["points"][0]["status"]) == (0, None, "ok")
    assert done.output.count("no index") == 1


def test_long_coefficients_are_left_to_the_other_command(monkeypatch):
    monkeypatch.setattr(listing, "MOST_LONG", 100)
    text = (GALLERY / "box_light_by_light.yaml").read_text()
    dotted = diagram(text.replace("mass2: m2", "mass2: m2, power: 7"))
    with pytest.raises(listing.Unlisted, match="too long"):
        listing.listed(feyn.Integral(dotted))
