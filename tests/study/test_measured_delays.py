"""`calibrate --times` fits the delays to measured drives."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import gamma

from restarea.scenarios import InputError, load
from restarea.study import calibrate


def drives(mean, variance, count=6000):
    rng = np.random.default_rng(1)
    planned = rng.choice([15.0, 60, 180], count)
    delay = rng.gamma(mean**2 / variance * planned, variance / mean)
    return pd.DataFrame({"planned_min": planned, "actual_min": planned + delay})


def test_known_delays_are_found_again():
    found = calibrate(load("small"), times=drives(0.2, 1.5))
    sim, lengths = found.scenario.settings.sim, found.delays.by_length
    assert (sim.delay_mean, sim.delay_variance) == pytest.approx((0.2, 1.5), rel=0.05)
    assert lengths["exceeded_share"].tolist() == pytest.approx([0.05] * 3, abs=0.012)
    assert found.scenario.settings.origin_of("sim.delay_mean") == "fitted"


def test_a_hand_case_in_other_units_with_rows_that_cannot_be_used():
    """Drives of an hour are 3 or 9 minutes late: 6 / 60 for the mean, and 9 / 60."""
    times = {"Planned (h)": [1] * 22, "actual": ["1:03", "1:09"] * 10 + ["", "9:00"]}
    found = calibrate(load("small"), times=pd.DataFrame(times))
    assert (found.delays.mean, found.delays.variance) == (0.1, 0.15)
    assert all(words in found.readings["times"] for words in ("blank or 0", "must have stopped"))


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        (drives(0.1, 0.7, 5), "needs at least 20"),
        (drives(0.1, 0.7).set_axis(["actual_min", "planned_min"], axis=1), "not swapped"),
        (drives(0.1, 0.7)[["planned_min"]], 'no column "actual_min"'),
        (None, "Give --counts, --times, --deliveries or --roadside"),
    ],
)
def test_drives_that_cannot_be_fitted_are_refused(times, cause):
    with pytest.raises(InputError, match=cause):
        calibrate(load("small"), times=times)


def test_on_taiwans_freeways_the_reserve_holds_on_days_that_were_left_out(restarea, shared):
    path = shared / "data/taiwan-trip-times/trip-times.csv.gz"
    every, exceeded = pd.read_csv(path), []
    for _, left_out in every.groupby("date"):
        fit = calibrate(load("small"), times=every.drop(left_out.index)).delays
        planned, scale = left_out["planned_min"], fit.variance / fit.mean
        reserve = gamma.ppf(0.95, fit.mean * planned / scale, scale=scale)
        exceeded.append(left_out["actual_min"] - planned > reserve)
    lengths = np.digitize(every["planned_min"], [22, 45, 90, 150])
    shares = pd.concat(exceeded).sort_index().groupby(lengths).mean()
    assert shares.between(0.03, 0.07).tolist() == [True] * 5

    done = restarea("calibrate", "small", "--times", path, "--out", "o")
    assert (done.returncode, "On dates that were left out" in done.stdout) == (0, True)
    assert pd.read_csv("o/delays.csv")["exceeded_share"].tolist() == pytest.approx(shares, abs=0.01)
    assert load("o").settings.sim.delay_mean == pytest.approx(0.1, abs=0.005)


def test_a_row_of_totals_is_no_drive():
    times = drives(0.2, 1.5, 50).assign(date="2026-03-02")
    total = pd.DataFrame([times.sum(numeric_only=True).to_dict() | {"date": "Total"}])
    plain, summed = (calibrate(load("small"), times=t) for t in (times, pd.concat([times, total])))
    assert summed.scenario.settings.sim == plain.scenario.settings.sim
    assert "1 row of totals" in summed.readings["times"]
