"""The two promises: a release's surface stays, and what it saved opens whole."""

import json
import re
import runpy
import shutil
import tomllib
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from small import MILD
from surface import surface

from restarea.optimize import check_plan, read_plan, solve
from restarea.scenarios import load
from restarea.sim import simulate
from restarea.study import calibrate, read_result, replay, run, save

RELEASED = Path(__file__).parent / "released"
SAVED = ["format-1", "nights"]  # by the first release, and by the second


# What a release had and this one lacks, as patterns. The changelog has an upgrade step for the
# first two. No manual showed the others.
RETIRED = [
    r"keys: sim has lost by_pull",
    r".* has lost (fresh|reported|final_sites|works_reduction(\..*)?)",
    r"\w+\.Result\(\) no longer takes .*",
    r"scenarios\.Scenario has lost (by_pull|fewest_stops|(has_)?unlisted_stops|parks_by_chance)",
]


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
    lost = breaks(json.loads(release.read_text(encoding="utf-8")), todays_surface)
    assert [each for each in lost if not re.fullmatch("|".join(RETIRED), each)] == []


@pytest.mark.parametrize(
    "now", [{}, {"f()": ["b=", "a"]}, {"f()": ["a", "b"]}, {"f()": ["a", "b=", "*c"]}]
)
def test_a_lost_moved_or_newly_needed_argument_is_noticed(now):
    assert list(breaks({"f()": ["a", "b="]}, now))


def test_a_key_that_is_gone_is_dropped_with_a_note(tmp_path):
    shutil.copytree(RELEASED / "nights", tmp_path / "own")
    file = tmp_path / "own/scenario.toml"
    file.write_text(file.read_text().replace("[sim]", "[sim]\nby_pull = true"))
    assert load(file).warnings[0].startswith("sim.by_pull is left out")


def test_a_result_of_format_2_opens_whole(tmp_path):
    """It is of the scenario `nights` with an appraisal. Only three of its files are kept."""
    folder = RELEASED / "format-2"
    stored = json.loads((folder / "summary.json").read_bytes())
    result = read_result(folder)
    assert result.reduction.mean == pytest.approx(stored["reduction"]["mean"])
    assert result.appraisal.net_present_value.mean == pytest.approx(
        stored["appraisal"]["net_present_value"]["mean"]
    )
    save(result, tmp_path)
    order = pd.read_csv(folder / "build_order.csv")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "build_order.csv")[order.columns], order)


def test_a_program_of_a_release_still_runs(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.argv", ["program", str(tmp_path)])
    runpy.run_path(str(RELEASED / "b00d6b0_program.py"))


def test_a_calibration_of_version_1_opens_with_a_message_to_fit_again():
    scenario = load(RELEASED / "calibrated/fitted")
    stored = tomllib.loads((RELEASED / "calibrated/fitted/scenario.toml").read_text())
    now = scenario.settings.calibration.model_dump(exclude_none=True)
    assert list(now["anchors"]) == stored["calibration"]["anchors"]
    assert "Calibrate the scenario again" in " ".join(scenario.warnings)
    sites = scenario.sites.listed
    assert sites.constants[:, 1].tolist() == [1, 1, 4.36, 20]  # Birch had 0.0181
    assert sites.taken[3, 0] == 6
    assert run(scenario, workers=1).headline.reduction.mean > 0


@pytest.mark.slow
@pytest.mark.long
def test_fitted_again_it_has_version_2_and_no_message(tmp_path):
    found = calibrate(load(RELEASED / "calibrated/fitted"), RELEASED / "calibrated/parked.csv")
    save(found, tmp_path)
    again = load(tmp_path)
    assert again.settings.calibration.version == 2
    assert "earlier release" not in " ".join(again.warnings)


def test_a_schedule_of_another_draw_opens_whole_and_its_sites_are_replayed(restarea):
    shutil.copytree(RELEASED / "calibrated", "own")
    scenario, stored = load("own/fitted"), pd.read_csv("own/saved/rests.csv")
    for _ in range(2):  # a replay in place must not pass the schedule off as one of this draw
        plan = read_plan("own/saved", scenario)
        columns = ["trip", "site", "start_min", "end_min"]
        assert plan.rests[columns].values.tolist() == stored[columns].values.tolist()
        sites_alone = replace(plan, rests=plan.rests[:0], of_another_draw=False)
        assert simulate(scenario, plan).days.equals(simulate(scenario, sites_alone).days)
        done = restarea("simulate", "own/fitted", "--plan", "own/saved", "--out", "own/saved")
        assert (done.returncode, "with no schedule" in done.stdout + done.stderr) == (0, True)


def test_candidates_that_were_laid_link_by_link_stand_at_the_nearest_of_today():
    """The plan has 3 bays at km 22.5 and at km 75. The road now has candidates every 25 km."""
    scenario = load(RELEASED / "spaced")
    plan = read_plan(RELEASED / "spaced/saved", scenario)
    assert plan.moved_sites == {"A~B#1": "A~D#1", "C~D#1": "A~D#3"}
    assert plan.sites[["site", "capacity"]].values.tolist() == [["A~D#1", 3], ["A~D#3", 3]]
    assert len(plan.rests) == len(pd.read_csv(RELEASED / "spaced/saved/rests.csv")) == 2
    assert check_plan(scenario, plan)[0].startswith("The plan names candidates that")
    assert simulate(scenario, plan).measures["rests"].mean > 0
    assert scenario.sites.forced.tolist() == [True, False, True]
    assert 'Write "A~D#3"' in " ".join(scenario.warnings)


def test_a_schedule_fits_its_own_draw_and_no_other(tmp_path):
    scenario = load("small", {"sim.days": 2})
    save(replay(scenario, solve(scenario), workers=1), tmp_path)
    changes = {}, {"trips.growth": 0.2}, {"trips.seed": 99}, {"trips.random": 3}
    plans = [read_plan(tmp_path, scenario.with_settings(each)) for each in changes]
    assert [plan.of_another_draw for plan in plans] == [False, False, True, True]
    assert len({len(plan.rests) for plan in plans}) == 1


@pytest.mark.parametrize("saved_as", SAVED)
def test_a_scenario_and_a_plan_of_format_1_open_whole(saved_as):
    folder = RELEASED / saved_as
    summary = json.loads((folder / "saved/summary.json").read_bytes())
    points = summary["settings"]["feedback"]["curve_points"]  # by default 9 in those releases
    scenario = load(folder, MILD | {"feedback.curve_points": points})  # as were these delays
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
    assert simulate(scenario, plan).measures["rests"].mean > 0  # the figures are not promised


@pytest.mark.parametrize("saved_as", SAVED)
def test_a_folder_of_format_1_can_be_replayed_in_place(restarea, saved_as):
    shutil.copytree(RELEASED / saved_as, "own")
    before = Path("own/saved/rests.csv").read_bytes()
    assert restarea("simulate", "own", "--plan", "own/saved", "--out", "own/saved").returncode == 0
    assert Path("own/saved/rests.csv").read_bytes() == before
