"""Every command ends with a true sentence and no traceback, however little there is to study."""

from pathlib import Path

import pytest

LINKS = "from,to,minutes\nA,B,30\nB,C,30\n"
TRIPS = "origin,destination,depart_min,buffer_min\n"
SCENARIO = """
network.links = "links.csv"
trips.file = "trips.csv"
sites = { file = "sites.csv", cost = 1000 }
sim.days = 3
feedback = { rounds = 1, sensitivity = true }
appraisal.value_per_hour = 40
"""
# Each has its files and keys, the status of a run, and what that says.
CASES = {
    "no trips": ({"trips.csv": TRIPS}, [], 2, "holds no trips"),
    "no candidates": (
        {"sites.csv": "node,existing\nB,true\n"},
        [],
        0,
        "no site that could be built",
    ),
    "no budget": ({}, ["plan.budget=0"], 0, "limits allow no work"),
    "no delay": ({}, ["sim.delay_mean=0", "sim.delay_variance=0"], 0, "removes 100"),
    "nothing parked": ({"trips.csv": TRIPS + "A,C,0,0\n"}, [], 0, "No truck parks outside a bay"),
    "all late": ({}, ["sim.delay_mean=5"], 0, "No truck parks outside a bay"),
    "one day": ({}, ["sim.days=1"], 2, "sim.days is 1"),
}
COMMANDS = [
    ["check", "--out", "checked"],
    ["plan", "--out", "planned"],
    ["simulate", "--plan", "planned"],
    ["compare", "--plan", "planned"],
    ["sweep", "--vary", "sim.seed=1,2"],
    ["calibrate", "--times", "drives.csv"],
    ["run"],
]


@pytest.mark.parametrize("case", CASES)
def test_every_command_ends_with_a_true_sentence(restarea, case):
    files, keys, status, said = CASES[case]
    drives = "".join(f"{60 + n},{64 + n + n % 7}\n" for n in range(40))
    usual = {
        "links.csv": LINKS,
        "trips.csv": TRIPS + "A,C,0,15\nA,C,5,15\n",
        "sites.csv": "node\nB\n",
    }
    usual |= {"scenario.toml": SCENARIO, "drives.csv": "planned_min,actual_min\n" + drives}
    for name, text in (usual | files).items():
        Path(name).write_text(text)
    for command, *options in COMMANDS:
        done = restarea(command, ".", *options, *(part for key in keys for part in ("--set", key)))
        words = done.stdout + done.stderr
        assert done.returncode == status, words
        assert not {"nan", "nan%", "inf", "None"} & set(words.replace(",", " ").split()), words
    assert said in words
