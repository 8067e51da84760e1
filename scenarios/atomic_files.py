"""Writing files: whole or not at all, and never a mixture of two sets."""

import errno
import json
import os
import shutil
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from .errors import InputError

_WRITING, _WRITTEN, _ORDER = ".restarea-writing-", ".restarea-written", ".order.json"
_LOCK = ".restarea-lock"
_PROBE_BYTES = 1 << 22  # less than any report takes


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


@contextmanager
def held(folder: Path) -> Iterator[None]:
    """Keep other commands out of a folder. If it is made here and stays empty, it is removed."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.exists():
        raise InputError(
            f"{nearest}: this is a link to nothing. Repair it, or choose another --out."
        )
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(
            f"{nearest}: this is not a folder that can be written. Choose another --out."
        )
    made = [path for path in (folder, *folder.parents) if not path.exists()]
    lock = FileLock(folder / _LOCK, fallback_to_soft=False)  # a soft lock would outlive a kill
    with _explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"{folder}: another restarea command is writing to it. Wait until that has ended, "
            "or choose another --out folder."
        ) from None
    except OSError:
        pass  # some network drives have no locks
    try:
        yield
    finally:
        with suppress(OSError):  # on Windows, the release removes it
            (folder / _LOCK).unlink()
        lock.release()
        with suppress(OSError):
            for path in made:
                path.rmdir()


def check_writable(folder: Path) -> None:
    """Before a long job. Permissions alone do not tell of a full or a read-only drive."""
    path = folder / f"{_WRITING}probe"
    with _explained(folder):
        try:
            path.write_bytes(bytes(_PROBE_BYTES))
        finally:
            path.unlink(missing_ok=True)


def write_files(
    folder: Path, contents: Mapping[str, str | bytes], outdated: Collection[str] = ()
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
        for name in outdated:
            with _explained(folder / name):
                _probe(folder / name)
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
    _probe(path)
    draft.write_bytes(bytes_of(path.name, content))


def bytes_of(name: str, content: str | bytes) -> bytes:
    """Excel reads a CSV file as UTF-8 only after a byte order mark. Plain ASCII needs none."""
    if isinstance(content, bytes):
        return content
    return content.encode(
        "utf-8-sig" if name.endswith(".csv") and not content.isascii() else "utf-8", "replace"
    )


def can_replace(path: Path) -> bool:
    try:
        _probe(path)
    except OSError:
        return False
    return True


def _probe(path: Path) -> None:
    """Fails now if it is a folder, or if a spreadsheet holds it open."""
    if path.exists():
        path.open("ab").close()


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
