import os
import subprocess
import sys
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import HealthCheck, settings

SHARED = Path(__file__).parents[2] / "shared"
os.environ["LOKY_MAX_CPU_COUNT"] = "1"  # the tests run side by side, so none starts workers unasked
os.environ["OPENBLAS_NUM_THREADS"] = "1"

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    from quick import speed_up

    speed_up()


def pytest_runtest_setup(item):
    if item.get_closest_marker("posix") and os.name != "posix":
        pytest.skip("it needs signals, forks or links as POSIX has them")


@pytest.fixture(scope="session")
def unavailable():
    """Skips a test for a reason, or fails it in CI, where everything has to run."""
    return pytest.fail if os.environ.get("CI") else pytest.skip


@pytest.fixture(scope="session")
def shared(unavailable):
    if not SHARED.is_dir():
        unavailable("the reference cases and public data are not in ../shared")
    return SHARED


@pytest.fixture(autouse=True, scope="session")
def range_only_if_asked():
    """Hundreds of runs need no variants, which would take minutes. Those in a child have them."""
    from restarea.study import pipeline

    def if_asked(result, *more, real=pipeline.with_sensitivity):
        is_asked = result.scenario.settings.origin_of("feedback.sensitivity") == "given"
        return real(result, *more) if is_asked else result

    with patch.object(pipeline, "with_sensitivity", if_asked):
        yield


@pytest.fixture
def restarea(tmp_path, monkeypatch, capsys):
    """Runs the command line in an empty folder."""
    from restarea.study.cli import main

    def run(*arguments):
        arguments = ["restarea", *map(str, arguments)]
        monkeypatch.setattr(sys, "argv", arguments)
        with pytest.raises(SystemExit) as end:
            main()
        return subprocess.CompletedProcess(arguments, end.value.code, *capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    return run


@pytest.fixture(params=["search", "compact"])
def method(request, monkeypatch):
    """Settings for each method. The search is made to run even on cases too small to need it."""
    monkeypatch.setattr("restarea.optimize.thresholds.TINY", 0)
    return {"plan.formulation": request.param}
