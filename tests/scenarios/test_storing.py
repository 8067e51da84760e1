import os
from itertools import count
from pathlib import Path

import pytest

from restarea.scenarios import InputError, settle, write_files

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


@pytest.mark.posix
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


def test_an_outdated_file_that_excel_holds_open_costs_no_other(tmp_path, monkeypatch):
    def as_on_windows(real):
        def locked(path, *more, **named):
            if path.name == "gone" and more != ("rb",):
                raise PermissionError(13, "Permission denied")
            return real(path, *more, **named)

        return locked

    write_files(tmp_path, OLD)
    for name in "open", "unlink":
        monkeypatch.setattr(Path, name, as_on_windows(getattr(Path, name)))
    with pytest.raises(InputError, match=r"gone: cannot be written .* Close it"):
        write_files(tmp_path, NEW, ["gone"])
    monkeypatch.undo()
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == OLD


def test_a_table_beyond_ascii_has_the_mark_that_excel_needs(tmp_path):
    write_files(tmp_path, {"a.csv": "海老名", "b.csv": "Ebina", "c.json": '"海老名"'})
    marked = [path.name for path in tmp_path.iterdir() if path.read_bytes()[:3] == b"\xef\xbb\xbf"]
    assert marked == ["a.csv"]
