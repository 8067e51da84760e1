"""Files to text, however they were saved."""

import hashlib
import importlib
import re
import stat
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import chardet

from ...errors import InputError, suggestion
from ...limits import within_limit

# What spreadsheets save. With more to choose from, a few place names are misread more often.
_ENCODINGS = "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp932", "cp1252"


def require_file(path: Path, limit: str = "bytes") -> None:
    """Raise an `InputError` unless `path` is a file that can be read, and not too large."""
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise OSError("it is not a plain file")
        path.open("rb").close()
    except FileNotFoundError:
        beside = [file.name for file in path.parent.glob("*")]
        hint = suggestion(path.name, beside, "Paths in a scenario are relative to its file.")
        raise InputError(f"{path}: there is no such file. {hint}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({error}). Name a readable file.") from None
    within_limit(path.name, path.stat().st_size, limit)


@contextmanager
def unreadable(place: Path | str, what: str, way_out: str) -> Iterator[None]:
    """Turn whatever a library raises about a damaged file into an `InputError`."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and such, which are not read
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        name = place.name if isinstance(place, Path) else place
        cause = "it is nested too deeply" if isinstance(error, RecursionError) else str(error)[:200]
        raise InputError(f"{name}: cannot be read as {what} ({cause}). {way_out}") from None


def extra(module: str, path: Path, name: str = "gis") -> Any:
    """A library that only the extra of this name installs."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f'{path.name}: reading it needs {module}. Run: pip install "restarea[{name}]"'
        ) from None


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def read_text(path: Path, encoding: str | None = None) -> str:
    """The file's text, with every kind of line end turned into a newline."""
    require_file(path)
    data = path.read_bytes()
    encoding = encoding or encoding_of(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f'"{encoding}" is not an encoding. Try "utf-8" or "cp1252".') from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{path.name}, line {line}: this is not {encoding} text. Save the file as UTF-8, "
            "or set encoding to its own."
        ) from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path.name}, line {line}: it holds binary data. Export it again.")
    return re.sub(r"\r+\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a")


def encoding_of(data: bytes) -> str:
    found = chardet.detect(data, max_bytes=len(data) + 1, include_encodings=_ENCODINGS)
    return found["encoding"] or "utf-8"
