"""How long a user waits: for a command to start, and for a whole run beside the last release's."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import RELEASE, SHARED, command_at, table, timed

from restarea.optimize import read_plan
from restarea.scenarios import load
from restarea.study import compare

CASES = {"tokyo": 1000, "kanto-1000": 300, "kanto-10000": 40}  # with the days that score them
CASES |= {"kanto-od/fixed.toml": 1000, "kanto-od/sized.toml": 1000}


def starts() -> Iterator[list[object]]:
    def least(*command: object) -> float:
        return min(timed(lambda: subprocess.check_output(command))[1] for _ in range(5))

    pandas = least(sys.executable, "-c", "import pandas")
    for arguments in "--help", "check small":
        own = least(Path(sys.executable).with_name("restarea"), *arguments.split())
        yield [f"`restarea {arguments}`", f"{own:.2f}", f"{own / pandas:.2f}"]


def ranges(folder: Path, names: list[str]) -> Iterator[list[object]]:
    """What trying the assumptions adds to a run."""
    for name in names:
        source = name if name == "tokyo" else SHARED / "cases" / name
        without, whole = (
            timed(lambda s=source, k=key: command_at(None, "run", s, "--set", k, "--out", folder))[
                1
            ]
            for key in ("feedback.sensitivity=false", "feedback.sensitivity=true")
        )
        yield [f"`{name}`", f"{without:.0f} → {whole:.0f}", f"{whole / without:.2f}"]


def runs(folder: Path, names: list[str]) -> Iterator[list[object]]:
    """Both plans are then replayed on the same days of another seed, which neither has seen."""
    commits = {"then": RELEASE, "now": None}
    for commit in commits.values():  # so that no clock includes compiling
        command_at(
            commit, "run", SHARED / "cases/kanto-100", "--set", "sim.days=2", "--out", folder
        )
    for name in names:
        source = name if name == "tokyo" else SHARED / "cases" / name
        then, now = (
            timed(lambda c=commit, s=source, o=out: command_at(c, "run", s, "--out", folder / o))[1]
            for out, commit in commits.items()
        )
        scenario = load(source, {"sim.seed": 1000, "sim.days": CASES[name]})
        found = compare(scenario, {out: read_plan(folder / out, scenario) for out in commits})
        hours = (outcome.measures["on_street_hours"] for outcome in found.outcomes.values())
        yield [
            f"`{name}`",
            f"{then:.0f} → {now:.0f}",
            f"{now / then:.2f}",
            " → ".join(f"{mean:.2f} ± {high - mean:.2f}" for mean, _, high in hours),
        ]


if __name__ == "__main__":
    table("Starting", "Command | Seconds | Times `import pandas`", starts())
    with TemporaryDirectory() as temporary:
        rows = runs(Path(temporary), sys.argv[1:] or list(CASES))
        title = f"A whole run, from {RELEASE} to now"
        table(title, "Case | Seconds | Ratio | On-street hours", rows)
        rows = ranges(Path(temporary, "range"), sys.argv[1:] or list(CASES))
        table("Without the range and with it", "Case | Seconds | Ratio", rows)
