"""A saved result gives the same tables and the same page, with no run and no input file."""

import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from files import BUSY_ROADS, written
from generated import generate

from restarea.optimize import solve
from restarea.reports import map_figure, page_of
from restarea.scenarios import InputError, load
from restarea.sim import Result, simulate
from restarea.study import read_result, run, save, sweep

RELEASED = Path(__file__).parents[1] / "released"


def assert_reopens(result, folder):
    page = save(result, folder, command="restarea run it").read_text(encoding="utf-8")
    again = read_result(folder)
    assert again.tables().keys() == result.tables().keys()
    for name, table in result.tables().items():
        pd.testing.assert_frame_equal(again.tables()[name], table, check_exact=True)
    assert again.summary() == result.summary()
    assert page_of(again, None).html() == page
    return again


@pytest.mark.parametrize("seed", range(6))
def test_a_generated_study_reopens(seed, tmp_path):
    settings = {"feedback.rounds": 1, "sim.fresh_trips": seed % 2 == 0}
    settings |= {"appraisal.value_per_hour": 9, "feedback.sensitivity": True} if seed == 2 else {}
    assert_reopens(run(generate(seed).scenario(settings), workers=1), tmp_path)


def test_volumes_with_nights_reopen_without_their_files_or_their_folder(tmp_path):
    (inputs := tmp_path / "private-client").mkdir()
    settings = {"sim.days": 2, "feedback.rounds": 1, "trips.sample_share": 0.05}
    scenario = written(inputs, BUSY_ROADS, settings | {"trips.od": str(inputs / "od.csv")})
    result = run(scenario, workers=1)
    shutil.rmtree(inputs)
    again = assert_reopens(result, tmp_path / "out")
    assert simulate(again.scenario, again.plan).days.equals(simulate(scenario, result.plan).days)
    with pytest.raises(InputError, match="load the scenario itself"):
        again.scenario.with_settings({"sim.days": 3})
    for path in (tmp_path / "out").iterdir():
        parts = [path.read_bytes()]
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as packed:
                parts = list(map(packed.read, packed.namelist()))
        assert b"private-client" not in b"".join(parts), path.name


def test_a_plan_with_no_replay_reopens(tmp_path):
    scenario = load("tokyo", {"trips.random": 20})
    assert_reopens(Result(scenario, plan := solve(scenario), plan), tmp_path)


@pytest.mark.parametrize("saved_as", ["format-1", "nights"])
def test_a_folder_of_format_1_gives_its_plan_and_says_what_it_lacks(saved_as):
    folder = RELEASED / saved_as / "saved"
    with pytest.warns(UserWarning, match="format 1.*lacks the scenario and the outcomes"):
        result = read_result(folder)
    assert result.sites["site"].tolist() == pd.read_csv(folder / "sites.csv")["site"].tolist()
    assert (len(result.rests), result.headline) == (len(pd.read_csv(folder / "rests.csv")), None)
    with pytest.raises(InputError, match="restarea simulate"):
        map_figure(result)


def test_a_folder_with_no_such_result_is_explained(tmp_path):
    with pytest.raises(InputError, match=r"no summary\.json"):
        read_result(tmp_path)
    scenario = load("small")
    save(sweep(scenario, {"sim.seed": [1]}, plan_only=True), tmp_path)
    with pytest.raises(InputError, match="Read its CSV files"):
        read_result(tmp_path)
    save(Result(scenario, solve(scenario)), tmp_path)
    (tmp_path / "result.zip").write_bytes((tmp_path / "result.zip").read_bytes()[:-999])
    with pytest.raises(InputError, match="damaged"):
        read_result(tmp_path)
