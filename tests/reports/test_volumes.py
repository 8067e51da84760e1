"""Volumes that were estimated from counts, on the pages and in their file."""

from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

from restarea.reports import check_page
from restarea.scenarios import load

SCENARIO = """
[network]
links = "links.csv"
[trips]
counts = "counts.csv"
mean_trip_km = 100
"""
OD = Path("out/estimated_od.csv")


@pytest.fixture
def own(restarea):
    """One road of 100 km, so each direction's volume is its count."""
    Path("links.csv").write_text("from,to,length_km\nA,<i>B,100\n")
    Path("counts.csv").write_text("from,to,trucks\nA,<i>B,30\n<i>B,A,20\n")
    Path("scenario.toml").write_text(SCENARIO)
    return lambda command, *more: restarea(command, "scenario.toml", "--out", "out", *more)


def test_the_check_page_sets_the_model_beside_the_counts(own):
    page = check_page(load("scenario.toml"))
    plot, lengths, _, table = page.sections[-1].blocks
    points = plot.figure.data[1]
    assert (sorted(points.x), sorted(points.y)) == ([20, 30], approx([20, 30], rel=0.02))
    assert "GEH is under 5 for 2 of the counts" in page.sections[-1].intro
    assert sum(lengths.figure.data[0].y) == approx(1, abs=1e-4)
    assert set(table.frame["corridor"]) == {"A to <i>B", "<i>B to A"}
    assert "<i>B" not in page.html() and not any("<i>" in text for text in points.hovertext)


def test_check_and_plan_write_the_volumes_in_turn(own):
    assert [own(command).returncode for command in ("check", "check", "plan", "check")] == [0] * 4
    volumes = pd.read_csv(OD).set_index("origin")["volume"]
    assert volumes.to_dict() == approx({"A": 30, "<i>B": 20}, rel=0.02)
    assert "Modelled against counted" in Path("out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("command", ["check", "plan"])
def test_volumes_that_are_an_input_or_were_edited_are_not_overwritten(own, command):
    own("check")
    done = own(command, "--set", f"trips.od={OD.as_posix()}")
    assert (done.returncode, "this input would be overwritten" in done.stderr) == (2, True)
    OD.write_text("my own")
    assert (own(command).returncode, OD.read_text()) == (2, "my own")
