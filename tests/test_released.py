"""The two promises: a release's surface stays, and what it saved opens whole."""

import json
import runpy
import shutil
from pathlib import Path

import pandas as pd
import pytest
from small import MILD
from surface import surface

from restarea.optimize import check_plan, read_plan, solve
from restarea.scenarios import load
from restarea.sim import simulate
from restarea.study import compare

RELEASED = Path(__file__).parent / "released"
SAVED = ["format-1", "nights"]  # by the first release, and by the second


def breaks(released, now):
    """What a program that was written against `released` would miss."""
    for name, parts in released.items():
        if name not in now:
            yield f"{name} is gone"
        elif not name.endswith("()"):
            yield from (f"{name} has lost {part}" for part in parts if part not in now[name])
        else:
            for at, part in enumerate(parts):
                place = now[name] if part.startswith("*") else now[name][at : at + 1]
                if part not in place and f"{part}=" not in place:
                    yield f"{name} no longer takes {part}"
            yield from (f"{name} needs {p}" for p in now[name] if p not in parts and p[-1] != "=")


@pytest.fixture(scope="module")
def todays_surface():
    return surface()


@pytest.mark.parametrize("release", sorted(RELEASED.glob("*.json")), ids=lambda path: path.stem)
def test_the_released_surface_is_all_there(release, todays_surface):
    assert list(breaks(json.loads(release.read_text(encoding="utf-8")), todays_surface)) == []


@pytest.mark.parametrize(
    "now", [{}, {"f()": ["b=", "a"]}, {"f()": ["a", "b"]}, {"f()": ["a", "b=", "*c"]}]
)
def test_a_lost_moved_or_newly_needed_argument_is_noticed(now):
    assert list(breaks({"f()": ["a", "b="]}, now))


def test_a_program_of_a_release_still_runs(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.argv", ["program", str(tmp_path)])
    runpy.run_path(str(RELEASED / "b00d6b0_program.py"))


def means_match(outcome, saved):
    means = {name: each["mean"] for name, each in saved.items() if isinstance(each, dict)}
    assert {name: outcome.measures[name].mean for name in means} == pytest.approx(means)


def test_a_plan_with_nights_and_access_gives_the_figures_that_were_saved():
    folder = RELEASED / "nights"
    summary, scenario = json.loads((folder / "saved/summary.json").read_bytes()), load(folder, MILD)
    plan = read_plan(folder / "saved", scenario)
    means_match(simulate(scenario), summary["baseline"])
    means_match(simulate(scenario, plan), summary["final"])
    unseen = compare(scenario, {"saved": plan}, workers=1)
    means_match(unseen.baseline, summary["fresh"]["baseline"])
    means_match(unseen.outcomes["saved"], summary["fresh"]["final"])


@pytest.mark.parametrize("saved_as", SAVED)
def test_a_scenario_and_a_plan_of_format_1_open_whole(saved_as):
    folder = RELEASED / saved_as
    summary = json.loads((folder / "saved/summary.json").read_bytes())
    scenario = load(folder, MILD)  # the default delays of those releases
    now = scenario.settings.model_dump(mode="json")
    for section, keys in summary["settings"].items():
        assert now[section] == (now[section] | keys if isinstance(keys, dict) else keys)
    assert (len(scenario.trips), solve(scenario).cost) == (
        summary["trips"],
        summary["plan"]["cost"],
    )

    plan = read_plan(folder / "saved", scenario)
    assert check_plan(scenario, plan) == []
    for name in "sites", "rests", "unserved":
        saved = pd.read_csv(folder / f"saved/{name}.csv")
        columns = saved.columns.intersection(getattr(plan, name).columns).drop(
            ["lon", "lat", "name"], errors="ignore"
        )
        assert getattr(plan, name)[columns].values.tolist() == saved[columns].values.tolist()
    hours = simulate(scenario, plan).measures["on_street_hours"].mean
    assert hours == pytest.approx(summary["final"]["on_street_hours"]["mean"])


@pytest.mark.parametrize("saved_as", SAVED)
def test_a_folder_of_format_1_can_be_replayed_in_place(restarea, saved_as):
    shutil.copytree(RELEASED / saved_as, "own")
    before = Path("own/saved/rests.csv").read_bytes()
    assert restarea("simulate", "own", "--plan", "own/saved", "--out", "own/saved").returncode == 0
    assert Path("own/saved/rests.csv").read_bytes() == before
