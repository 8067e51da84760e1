"""Every numeric key and column of the starter scenario, at 1,000 and a billion times the usual.

Each run has 4 GB and 30 s, and must end with its report, be refused by name, or warn of the wait.
`python tests/support/slips.py [WORD...]` tries those whose names hold one of the words.
"""

import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import psutil

from restarea.scenarios import init
from restarea.scenarios.settings import Section, Settings

SECONDS, BYTES, FACTORS = 30, 4_000_000_000, (1000, 10**9)
RULE = {"rules.max_drive_min": 45, "rules.break_min": 20}
NIGHTS = {"rules.preset": "eu", "rules.nights": "true"}
RANDOM = {"trips.file": '""', "trips.random": 10}
VALUED = {"appraisal.value_per_hour": 40, "sites.cost": 50_000}
INCIDENTS = {"sim.incidents_per_day": 100}
# The usual value of a key whose default is none or 0, and what else it needs to take effect.
KEYS = {
    "network.bbox": ([9, 49, 11, 51], {}),
    "network.merge_m": (50, {}),
    "network.max_speed_kmh": (80, {}),
    "trips.random": (10, RANDOM),
    "trips.seed": (1, RANDOM),
    "trips.start_min": (360, RANDOM),
    "trips.spread_min": (60, RANDOM),
    "trips.profile": ([1] * 24, RANDOM),
    "trips.buffer_min": (15, RANDOM),
    "trips.buffer_share": (0.1, RANDOM),
    "trips.buffer_spread": (1, RANDOM),
    "trips.window_share": (0.5, RANDOM),
    "trips.window_min": (240, RANDOM | {"trips.window_share": 0.5}),
    "trips.received_early_share": (0.5, {}),
    "trips.growth": (0.1, {}),
    "trips.mean_trip_km": (100, NIGHTS | {"network.gateways": "Port"}),
    "sites.every_km": (10, {}),
    "sites.max_capacity": (5, {"sites.bay_cost": 1}),
    "sites.bay_cost": (1, {}),
    "sites.capacity_scale": (1, {"sites.existing": True}),
    "sites.taken": ([1] * 24, {}),
    "sites.taken_share": ([0.5] * 24, {}),
    "sites.access_min": (4, {}),
    "sites.overflow_share": (0.5, RULE),
    "sites.unlisted_bays_per_km": (1, NIGHTS),
    "sites.enlarge_cost": (1, {}),
    "sites.min_added_bays": (1, {}),
    "plan.max_works": (3, {}),
    "appraisal.value_per_hour": (40, {"sites.cost": 50_000}),
    "appraisal.years": (20, VALUED),
    "appraisal.discount_rate": (0.07, VALUED),
    "appraisal.upkeep_share": (0.02, VALUED),
    "appraisal.growth_per_year": (0.02, VALUED),
    "appraisal.min_ratio": (1, VALUED),
    "appraisal.days_per_year": (261, VALUED),
    "calibration.counted_bays": (3, {}),
    "plan.budget": (3, {}),
    "plan.max_sites": (3, {}),
    "rules.max_drive_min": (45, RULE),
    "rules.break_min": (20, RULE),
    "rules.margin_min": (5, RULE),
    "rules.day_drive_min": (540, NIGHTS),
    "rules.duty_min": (780, NIGHTS),
    "rules.night_min": (660, NIGHTS),
    "sim.max_added_late_share": (0.01, {}),
    "sim.search_min": (60, NIGHTS),
    "sim.ignore_share": (0.2, {}),
    "sim.late_start_min": (5, {}),
    "sim.slow_day_share": (0.1, {}),
    "sim.slow_day_delay": (0.2, {"sim.slow_day_share": 0.1}),
    "sim.congestion": ([0.1] * 24, {}),
    "sim.incidents_per_day": (100, {}),
    "sim.incident_min": (35, INCIDENTS),
    "sim.incident_sd_min": (15, INCIDENTS),
    "sim.precision_hours": (0.1, {}),
    "feedback.extra_sites": (1, {}),
    "feedback.target_reduction": (0.5, {}),
    "feedback.target_refusal_rate": (0.01, {}),
}
COLUMNS = {
    "links.csv": {"length_km": 25, "minutes": 20, "back_minutes": 20, "speed_kmh": 80},
    "nodes.csv": {"lon": 9, "lat": 50},
    "trips.csv": {"depart_min": 360, "buffer_min": 15}
    | dict.fromkeys(["driven_min", "driven_today_min", "duty_min"], 30),
    "candidates.csv": {"capacity": 2, "max_capacity": 5, "rest_min": 15, "access_min": 4}
    | {"cost": 1, "bay_cost": 1, "taken": 1, "enlarge_cost": 1, "min_added_bays": 1},
    "od.csv": {"volume": 10, "hour": 6},
    "counts.csv": {"trucks": 10},
}
NEEDS = dict.fromkeys(["driven_min", "driven_today_min", "duty_min"], NIGHTS)
NEEDS |= dict.fromkeys(["volume", "hour"], {"trips.file": '""', "trips.od": "od.csv"})  # noqa: RUF024
NEEDS["trucks"] = {"trips.file": '""', "trips.counts": "counts.csv", "trips.mean_trip_km": 50}
OTHERS = [
    ("sites.every_km", 0.01, {}),
    ("trips.csv depart_min", 9_000_000, {}),
    ("trips.csv buffer_min", 9_000_000, {}),
    ("links.csv minutes", 9_000_000, {}),
    ("trips.csv depart_min", 9_000_000, INCIDENTS | {"sim.congestion": [0.1] * 24}),
]


def numeric_keys():
    for section, part in Settings.model_fields.items():
        for key, field in type(part.default).model_fields.items() if _has_keys(part) else ():
            name, kind = f"{section}.{key}", str(field.annotation)
            if ("int" in kind or "float" in kind) and "dict" not in kind:
                yield (
                    name,
                    *(KEYS[name] if name in KEYS or not field.default else (field.default, {})),
                )


def _has_keys(field):
    return isinstance(field.default, Section)


def cases():
    """Each is a key, or a file and a column; its value; and further settings."""
    columns = [
        (f"{file} {column}", usual, NEEDS.get(column, {}))
        for file, own in COLUMNS.items()
        for column, usual in own.items()
    ]
    for name, usual, needs in [*numeric_keys(), *columns]:
        for by in FACTORS:
            yield name, [by * x for x in usual] if isinstance(usual, list) else by * usual, needs
    yield from OTHERS


def attempt(name, value, settings):
    """Gives "works", "refused", "warned" or what went wrong; the seconds; and the last words."""
    with tempfile.TemporaryDirectory() as folder:
        toml = init(folder)
        Path(folder, "od.csv").write_text("origin,destination,volume\nPort,City,5\nCity,Port,5\n")
        Path(folder, "counts.csv").write_text("from,to,trucks\nPort,Heath,9\nHeath,Cross,9\n")
        if "trips.file" in settings:
            toml.write_text(toml.read_text().replace('file = "trips.csv"', ""))
        settings = {key: own for key, own in settings.items() if key != "trips.file"}
        file, _, column = name.partition(" ")
        if column:
            table = pd.read_csv(Path(folder, file))
            rest = table.get(column, pd.Series(COLUMNS[file][column], table.index))[1:]
            table.assign(**{column: [value, *rest]}).to_csv(Path(folder, file), index=False)
        else:
            settings[name] = value
        started = time.monotonic()
        status, said = _run(folder, [f"--set={key}={own}" for key, own in settings.items()])
    named = (file in said and "line" in said) if column else name.partition(".")[2] in said
    verdict = {0: "works", 2: "refused" if named else "refused, but not by name"}.get(status)
    verdict = "warned" if status == -9 and "a long wait" in said else verdict
    verdict = "traceback" if "Traceback" in said or "Warning: overflow" in said else verdict
    return verdict or f"status {status}", time.monotonic() - started, said.splitlines()[-1]


def _run(folder, arguments):
    program = "from restarea.study.cli import main; main()"
    process = subprocess.Popen(
        [sys.executable, "-c", program, "run", ".", *arguments],
        cwd=folder,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    )
    psutil.Process(process.pid).rlimit(psutil.RLIMIT_AS, (BYTES, BYTES))
    try:
        said = process.communicate(timeout=SECONDS)[1]
    except subprocess.TimeoutExpired:
        process.kill()
        said = process.communicate()[1]
    return process.returncode, said or "nothing"


if __name__ == "__main__":
    chosen = [each for each in cases() if any(word in each[0] for word in sys.argv[1:] or [""])]
    failed = 0
    with ThreadPoolExecutor(2) as pool:
        for (name, value, _), (verdict, seconds, said) in zip(
            chosen, pool.map(lambda each: attempt(*each), chosen), strict=True
        ):
            failed += verdict not in ("works", "refused", "warned")
            last = "" if verdict == "works" else said
            print(f"{name} = {value!s:.14}: {verdict} in {seconds:.0f} s. {last}", flush=True)
    sys.exit(f"{failed} of {len(chosen)} failed" if failed else 0)
