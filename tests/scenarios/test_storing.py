import os
from itertools import count

import pytest

from restarea.scenarios import settle, write_files

OLD, NEW = (
    dict.fromkeys(["a", "gone", "summary"], "old"),
    dict.fromkeys(["a", "b", "summary"], "new"),
)


def killed_at(step, folder):
    """Whether a fork that writes `NEW` came to this change of the disk, and was ended before it."""
    if not (child := os.fork()):
        steps = count()
        for name in "replace", "rename", "unlink", "rmdir", "mkdir":
            real = getattr(os, name)
            setattr(
                os,
                name,
                lambda *a, do=real, **k: os._exit(1) if next(steps) == step else do(*a, **k),
            )
        try:
            write_files(folder, NEW, ["gone"])
        finally:
            os._exit(0)
    return os.waitpid(child, 0)[1] != 0


@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
def test_a_kill_at_any_step_never_leaves_a_mixture(tmp_path):
    def found():
        return {path.name: path.read_text() for path in folder.glob("[!.]*")}

    ends = []
    for step in count():
        write_files(folder := tmp_path / str(step), OLD)
        if not killed_at(step, folder):
            break
        assert len(set(found().values())) <= 1
        assert "summary" not in found() or found() in (OLD, NEW)
        settle(folder)
        ends.append(found())
        write_files(folder, NEW, ["gone"])
        assert {path.name for path in folder.iterdir()} == set(NEW)
    assert ends == sorted(ends, key=[OLD, NEW].index)
    assert (ends[0], ends[-1], found()) == (OLD, NEW, NEW)
