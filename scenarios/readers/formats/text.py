"""Files to text, however they were saved."""

import codecs
import hashlib
import importlib
import re
import stat
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from charset_normalizer import from_bytes

from ...errors import InputError, suggestion
from ..limits import within_limit

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_WORDS = {
    "cp932": re.compile("[\u3040-\u30ff\u4e00-\u9fff]{2}"),
    "cp1252": re.compile("[A-Za-z][À-ÿ]|[À-ÿ][a-z]"),
}
# What text in another code page, or damaged UTF-8, looks like when it is read as one of these.
_GARBLED = {
    "cp932": re.compile("[\ue000-\uf8ff]|[\uff61-\uff65\uff67-\uff6f]{2}|[a-z][\uff61-\uff9f]{2}"),
    "cp1252": re.compile("[^\0-\x7f]{4}|[ÃÂ][\xa0-\xbf]"),
}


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
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or encoding or detect_encoding(data, path.name)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f'"{encoding}" is not an encoding. Try "utf-8" or "cp1252".') from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{path.name}, line {line}: this is not {encoding} text. Save the file as UTF-8."
        ) from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path.name}, line {line}: it holds binary data. Export it again.")
    return re.sub(r"\r+\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a")


def detect_encoding(data: bytes, name: str) -> str:
    head = data[:2000]
    if head.count(0) > len(head) / 5:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    readings = {}
    for encoding in ("utf-8", "cp932", "cp1252"):
        try:
            readings[encoding] = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding == "utf-8":
            return encoding
    # Many byte strings are valid in both code pages, so ask which reading forms words. The
    # statistical detector needs more text than a few place names, and only settles what is left.
    readings = {name: text for name, text in readings.items() if not _GARBLED[name].search(text)}
    likely = [e for e, text in readings.items() if len(readings) == 1 or _WORDS[e].search(text)]
    if len(likely) != 1 and readings:
        likely = [match.encoding for match in from_bytes(data, cp_isolation=list(readings))]
    if len(likely) != 1 or not readings:
        raise InputError(
            f"{name}: it is not UTF-8, and its encoding is unclear. Save it as UTF-8, or set "
            'encoding = "cp932", "cp1252" or whichever it is in its section of the scenario.'
        )
    return likely[0]
