"""The cache of compiled code may save time, and may do nothing else."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

PROGRAM = """
from limits import LIMIT
from restarea.scenarios import compiled

@compiled
def limited(x):
    return min(x, LIMIT)

print(limited(9))
"""


def answer(folder, limit, before=""):
    (folder / "limits.py").write_text(f"LIMIT = {limit}\n{before}")
    if not (folder / "program.py").exists():
        (folder / "program.py").write_text(PROGRAM)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    words = [sys.executable, "-B", folder / "program.py"]
    return int(subprocess.check_output(words, env=environment))


def test_a_changed_constant_is_noticed_and_a_damaged_cache_is_made_again(tmp_path):
    assert [answer(tmp_path, limit) for limit in (3, 4)] == [3, 4]
    cached = [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]
    for path in cached:
        path.write_bytes(b"")
    assert answer(tmp_path, 4) == 4
    assert any(path.stat().st_size for path in cached)


@pytest.mark.posix
def test_a_cache_that_cannot_be_written_is_done_without(tmp_path):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))"
    assert answer(tmp_path, 3, full) == 3
