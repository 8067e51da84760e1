"""Windows cannot be run here, so these use stand-ins for what differs there."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from restarea.optimize import Child, SolverError
from restarea.optimize.solver import milp
from restarea.study import shareable


def test_a_child_does_not_listen_on_the_descriptor_that_libraries_touch():
    child = Child()
    try:
        reply = child.submit(lambda: (os.read(0, 1), os.fstat(0)))  # on the pipe, this would wait
        read, status = reply.result(timeout=60)
    finally:
        child.stop()
    assert read == b"" and os.path.samestat(status, Path(os.devnull).stat())


def test_a_solver_that_never_starts_is_given_up(monkeypatch):
    monkeypatch.setattr(milp, "_check", lambda _: time.sleep(600))
    monkeypatch.setattr(milp, "_TO_START_S", 0.1)
    with pytest.raises(SolverError, match="did not start within"):
        milp.require.__wrapped__("cbc")


@pytest.mark.parametrize(
    ("platform", "line"),
    [
        ("win32", r'restarea run "My Files\a.toml" b\c "name=\"R&D\""'),
        ("darwin", r"""restarea run 'My Files\a.toml' 'b\c' 'name="R&D"' """.strip()),
    ],
)
def test_a_suggested_command_is_quoted_for_the_shell(monkeypatch, platform, line):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        found = shareable.command_line("run", r"My Files\a.toml", r"b\c", 'name="R&D"')
    assert found == line


@pytest.mark.slow
def test_the_tests_are_collected_without_what_windows_lacks():
    program = (
        "import os, signal, sys, psutil, pytest, scipy.stats\n"
        "sys.modules['resource'] = None\n"
        "for owner, name in (os, 'fork'), (os, 'killpg'), (signal, 'SIGKILL'):\n"
        "    vars(owner).pop(name, None)\n"
        "sys.exit(pytest.main(['--collect-only', '-qq', '-p', 'no:cacheprovider']))"
    )
    root = Path(__file__).parents[1]
    done = subprocess.run([sys.executable, "-c", program], cwd=root, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:]
