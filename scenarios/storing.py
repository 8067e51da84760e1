"""Writing files: whole or not at all, and never a mixture of two sets."""

import errno
import json
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from .errors import InputError

_WRITING, _WRITTEN, _ORDER = ".restarea-writing-", ".restarea-written", ".order.json"


def write_file(path: Path, content: str | bytes) -> None:
    """Write it under another name first."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    with _explained(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            _draft(draft, content, path)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def write_files(
    folder: Path, contents: Mapping[str, str | bytes], outdated: Iterable[str] = ()
) -> None:
    """Replace a set of files, and delete the `outdated` ones. The last is there only with all.

    They are written to a hidden folder, and one renaming of that decides. Until then the earlier
    files are untouched. After it, `settle` can finish the job whenever it was stopped.
    """
    drafts = folder / f"{_WRITING}{os.getpid()}"
    with _explained(folder):
        settle(folder)
        for abandoned in folder.glob(f"{_WRITING}*"):
            shutil.rmtree(abandoned, ignore_errors=True)
        drafts.mkdir(parents=True)
    try:
        for name, content in contents.items():
            with _explained(folder / name):
                _draft(drafts / name, content, folder / name)
        with _explained(folder):
            (drafts / _ORDER).write_text(json.dumps([list(outdated), list(contents)]))
            drafts.rename(folder / _WRITTEN)
        settle(folder)
    finally:
        shutil.rmtree(drafts, ignore_errors=True)
        settle(folder)


def settle(folder: Path) -> None:
    """Put in place the files that are all written. No new one goes in while an old one is there."""
    written = folder / _WRITTEN
    if (written / _ORDER).exists():
        with _explained(folder):
            outdated, names = json.loads((written / _ORDER).read_bytes())
            names = [name for name in names if (written / name).exists()]
            for name in reversed([*outdated, *names]):
                (folder / Path(name).name).unlink(missing_ok=True)
            for name in (Path(name).name for name in names):
                (written / name).replace(folder / name)
    shutil.rmtree(written, ignore_errors=True)


def _draft(draft: Path, content: str | bytes, path: Path) -> None:
    if path.exists():
        path.open("ab").close()  # fails now if it is a folder, or locked by a spreadsheet
    draft.write_bytes(content.encode() if isinstance(content, str) else content)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). "
            f"{'Free some space' if full else 'Close it'}, or choose another place."
        ) from None
