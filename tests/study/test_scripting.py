"""What a researcher's script needs: constraints, one name for the answer, and experiments."""

import json
import runpy
from importlib.resources import files

import mip
import pytest
from small import NO_DELAY, line
from studies import QUICK, by_hand

from restarea.optimize import solve
from restarea.scenarios import InputError, load
from restarea.sim import simulate
from restarea.study import run, save, sweep

EXAMPLES = files("restarea.scenarios") / "examples"


def three_roads(settings=None):
    """B serves three trucks, D two and F one."""
    trips = [("A", "C", 30 * n, 15) for n in range(3)] + [("C", "E", 0, 15)] * 2
    sites = [{"node": node} for node in "BDF"]
    return line([20] * 6, [*trips, ("E", "G", 0, 15)], sites, NO_DELAY | (settings or {}))


def not_both(model, is_open):
    model += is_open["B"] + is_open["D"] <= 1, "spacing"


def test_trips_that_the_rows_leave_out_have_that_as_their_cause():
    plan = solve(three_roads(), constraints=not_both)
    assert (plan.sites["site"].tolist(), plan.status) == (["B", "F"], "optimal")
    assert plan.unserved["cause"].tolist() == ["constraints"] * 2


@pytest.mark.parametrize("unseen", [False, True])
def test_the_variants_keep_the_rows_too(unseen):
    """With two sites and no rows they would choose B and D, and F would never be chosen."""
    settings = {"plan.max_sites": 2, "sim.fresh_trips": unseen, "feedback.sensitivity": True}
    result = run(three_roads(settings), constraints=not_both, workers=1)
    assert result.choices.set_index("site")["chosen_share"]["F"] > 0.7
    assert (result.own_constraints, len(result.scenario.site_rows)) == (1, 0)


def test_a_site_that_a_row_demands_is_built_though_it_does_not_pay():
    valued = QUICK | {"appraisal.value_per_hour": 0.0001, "sites.cost": 1000}
    result = run(three_roads(valued), constraints=lambda model, x: model.add_constr(x["F"] >= 1))
    assert result.sites["site"].tolist() == ["F"]


@pytest.mark.parametrize(
    ("rows", "settings", "cause"),
    [
        (
            lambda x: [x["F"] <= 1, x["B"] >= 1, x["B"] + x["D"] <= 0],
            {},
            r": row 2 \(B >= 1\), row 3 ",
        ),
        (lambda x: [x["B"] + x["D"] >= 2], {"plan.max_sites": 1}, "budget and limits: row 1"),
        (lambda x: [x["B"] >= 1], {"sites.forbid": "B"}, "forbidden sites: row 1"),
        (lambda _: [mip.xsum([]) >= 1], {}, "names no site"),
        (lambda _: [sum([]) >= 1], {}, "names no site"),
        (lambda x: [x["B"] + x["D"]], {}, "no row"),
        (lambda x: [float("nan") * x["B"] + x["D"] <= 1], {}, "missing or infinite"),
    ],
)
def test_rows_that_no_plan_can_meet_are_named(rows, settings, cause):
    def constraints(model, is_open):
        for row in rows(is_open):
            model += row

    with pytest.raises(InputError, match=cause):
        solve(three_roads(settings), constraints=constraints)


def test_a_sweep_keeps_the_rows_and_resumes_only_cells_that_had_them(tmp_path):
    def two_sites(model, is_open):
        model += is_open["D"] + is_open["F"] >= 2

    scenario, vary = three_roads(), {"plan.max_sites": [1, 2]}
    free, held = (
        sweep(scenario, vary, constraints=own, resume=tmp_path, workers=1)
        for own in (None, two_sites)
    )
    assert free.table["reduction"].tolist() == pytest.approx([3 / 6, 5 / 6])
    assert (held.resumed, held.table["status"][0]) == (0, "failed")
    assert held.table["reduction"][1] == pytest.approx(3 / 6)


def test_the_plain_names_are_the_headlines_everywhere(tmp_path):
    settings = {"rules.preset": "eu", "sim.days": 4, "sim.fresh_trips": True, "plan.max_sites": 1}
    scenario = line([200, 200, 20], [("A", "D", 9 * n, 30) for n in range(5)], None, settings)
    result = run(scenario, workers=1)
    summary = json.loads(save(result, tmp_path).with_name("summary.json").read_bytes())
    headline, days = result.headline, result.tables()["days.csv"].groupby("plan")
    assert summary["format"] == 2 and not {"fresh", "works_reduction"} & set(summary)
    assert summary["reduction"] == headline.reduction._asdict() == result.reduction._asdict()
    assert result.outcomes["final"].reduction(result.outcomes["baseline"]) == headline.reduction
    names = "baseline first final unscheduled booked given_baseline given_first given_final"
    assert set(result.outcomes) == set(days.groups) == set(names.split())
    for name in "baseline", "final":
        hours = getattr(headline, name).mean
        assert summary[name]["unauthorised_hours"]["mean"] == hours
        assert days["unauthorised_hours"].mean()[name] == pytest.approx(hours)


def test_a_sweep_has_each_plan_with_its_own_cost():
    """The cheap site is early on the road, so the first plan leaves a large reserve unspent."""
    sites = [{"node": "B", "cost": 2}, {"node": "C", "cost": 50}]
    settings = {"sites.rest_min": 40, "feedback.extra_sites": 1, "sim.days": 20}
    scenario = line([10, 150, 1], [("A", "D", 0, 30)], sites, settings)
    (row,) = sweep(scenario, {"sim.seed": [1]}, workers=1).table.itertuples()
    assert (row.first_cost, row.cost) == (2, 50)
    assert row.baseline_hours >= row.first_hours > row.final_hours == row.on_street_hours
    assert row.unscheduled_hours == row.final_hours
    assert row.final_late_share == row.late_share >= row.baseline_late_share


def test_a_sweep_can_hold_one_plan_fixed(tmp_path):
    """B's three trucks spend all that the delay leaves them, and the three others wait."""
    scenario, vary = three_roads(), {"sim.delay_mean": [0, 0.25]}
    for sites, left in ({"B": 3}, 3), ({"D": 3}, 4):
        table = sweep(scenario, vary, plan=by_hand(scenario, sites), resume=tmp_path).table
        assert table["final_hours"].tolist() == pytest.approx([left * 15 / 60, left * 5 / 60])
    with pytest.raises(InputError, match="the plan is fixed"):
        sweep(scenario, {"plan.max_sites": [1, 2]}, plan=solve(scenario))


@pytest.mark.parametrize(("scale", "bays"), [(0, 0), (0.5, 2), (2, 6)])
def test_the_existing_bays_are_scaled_and_keep_their_room_to_grow(scale, bays):
    sites = [{"node": "B", "existing": True, "max_capacity": 5, "bay_cost": 1}, {"node": "C"}]
    settings = NO_DELAY | {"sites.capacity_scale": scale}
    scenario = line([20] * 3, [("A", "C", 0, 15)] * 8, sites, settings)
    assert scenario.sites.capacity.tolist() == [bays, 3]
    assert scenario.sites.max_capacity.tolist() == [bays + 2, 3]
    assert simulate(scenario).measures["rests"].mean == bays


def test_a_driver_sees_the_bays_that_are_free_for_a_whole_rest():
    """Other traffic takes one of the 3 bays from 01:00, so a rest from 00:50 meets it."""
    seen = {}

    def driver(offer):
        seen[offer.trip] = offer.free_bays
        return offer.rest_min

    site = {"node": "B", "existing": True, "taken": " ".join(["0"] + ["1"] * 23)}
    trips = [("A", "C", at, 15) for at in (0, 1, 2, 3, 15, 40)]
    simulate(line([10, 10], trips, [site], NO_DELAY), driver=driver)
    assert list(seen.values()) == [3, 2, 1, 0, 1, 2]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "said"),
    [
        ("feedback_gain", "unscheduled_late_share"),
        ("least_spacing", "With it: <Plan of"),
        ("free_bays_driver", "The signs change refusals by -"),
    ],
)
def test_the_examples_run(script, said, tmp_path, monkeypatch, capsys):
    path = EXAMPLES / f"{script}.py"
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", [script])
    runpy.run_path(str(path))
    assert said in capsys.readouterr().out and len(path.read_text().splitlines()) < 40


@pytest.mark.slow
def test_a_figure_is_saved_for_a_paper(tmp_path):
    from restarea.reports import map_figure

    result = run(load("small", QUICK | {"sim.days": 2}), workers=1)
    map_figure(result).write_image(tmp_path / "map.svg")
    assert "New site" in (tmp_path / "map.svg").read_text(encoding="utf-8")
