"""`calibrate --deliveries` on a shipper's loads of May to September, scored on the later months.

The later loads are scored as they stand, but for those with a missing time or a reversed window.
"""

from collections.abc import Iterator

import pandas as pd
from measure import SHARED, case, table, timed

from restarea.scenarios import Scenario, load
from restarea.study import calibrate
from restarea.study.calibration.delivery_scores import outcomes
from restarea.study.calibration.trials import Trials

TIMES = ["departure", "arrival", "window_start", "window_end", "leave"]


def shown(deliveries: pd.DataFrame) -> list[str]:
    early, within, late, wait = outcomes(deliveries).mean()
    return [*(f"{share:.1%}" for share in (early, within, late)), f"{wait:.0f}"]


def replayed(scenario: Scenario, days: int) -> list[str]:
    return shown(Trials(scenario).delivered({"sim.seed": 1000}, days))


def rows() -> Iterator[list[object]]:
    loads = pd.read_csv(SHARED / "data/us-deliveries/deliveries.csv", parse_dates=TIMES)
    is_later = loads["departure"] >= "2020-10-01"
    minutes = (loads[TIMES] - pd.Timestamp("2020-01-01")) / pd.Timedelta(minutes=1)
    minutes = minutes.dropna().query("window_end >= window_start")
    yield ["Recorded, October to December", *shown(minutes[is_later[minutes.index]]), "", ""]
    yield ["Recorded, May to September", *shown(minutes[~is_later[minutes.index]]), "", ""]
    for name, scenario, days in ("Iowa", case("iowa"), 3), ("Tokyo", load("tokyo"), 100):
        yield [f"{name}, by default", *replayed(scenario, days), "", ""]
        fit, seconds = timed(lambda own=scenario: calibrate(own, deliveries=loads[~is_later]))
        yield [f"{name}, fitted", *replayed(fit.scenario, days), f"{seconds:.0f}", fit]


if __name__ == "__main__":
    table("Deliveries", "Source | Early | Within | Late | Wait, min | Seconds | Fit", rows())
