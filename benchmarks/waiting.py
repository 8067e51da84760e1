"""How long a user waits: for a command to start, and for a whole run beside the release's."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from measure import RELEASE, run_at, table, timed

RUN = """
from time import perf_counter
from tempfile import TemporaryDirectory
from measure import warm_up
from restarea.study import save
warm_up()
started = perf_counter()
result = run(case("{}"), progress=True)
with TemporaryDirectory() as folder:
    save(result, folder)
print(perf_counter() - started, *result.outcomes["final"].measures["on_street_hours"])
"""


def starts() -> Iterator[list[object]]:
    def least(*command: object) -> float:
        return min(timed(lambda: subprocess.check_output(command))[1] for _ in range(5))

    pandas = least(sys.executable, "-c", "import pandas")
    for arguments in "--help", "check small":
        own = least(Path(sys.executable).with_name("restarea"), *arguments.split())
        yield [f"`restarea {arguments}`", f"{own:.2f}", f"{own / pandas:.2f}"]


def runs() -> Iterator[list[object]]:
    for name in "kanto-1000", "kanto-10000":
        then, now = (
            list(map(float, run_at(commit, RUN.format(name)).split())) for commit in (RELEASE, None)
        )
        yield [
            f"`{name}`",
            f"{then[0]:.0f} → {now[0]:.0f}",
            f"{now[0] / then[0]:.2f}",
            " → ".join(f"{mean:.2f} ± {high - mean:.2f}" for _, mean, _, high in (then, now)),
        ]


if __name__ == "__main__":
    table("Starting", "Command | Seconds | Times `import pandas`", starts())
    table(f"A whole run, from {RELEASE} to now", "Case | Seconds | Ratio | On-street hours", runs())
