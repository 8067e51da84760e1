"""Writing files: whole or not at all, and with text that stays text."""

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from .errors import InputError

# A spreadsheet would run these as formulas. A leading apostrophe makes them text.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write every file under another name first, and rename them only once all are written."""
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}.part") for path in contents}
    try:
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.exists():
                path.open("ab").close()  # fails now if it is a folder, or locked by a spreadsheet
            drafts[path].write_bytes(content.encode() if isinstance(content, str) else content)
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Close it, or choose another place."
        ) from None
    finally:
        for draft in drafts.values():
            if draft.exists():
                draft.unlink()


def csv_text(frame: pd.DataFrame) -> str:
    """`frame` as CSV in which no text can run as a formula. `unguarded` restores the text."""
    safe = frame.round(6).rename(columns=_guarded)
    for column in safe.select_dtypes(exclude=["number", "bool"]):
        safe[column] = safe[column].map(_guarded)
    return safe.to_csv(index=False, lineterminator="\n", float_format="%.15g")


def unguarded(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell


def _guarded(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def geojson_text(frame: pd.DataFrame) -> str:
    """A point for each row's `lon` and `lat`, with the other columns as its properties."""
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [row.pop("lon"), row.pop("lat")]},
            "properties": row,
        }
        for row in json.loads(frame.to_json(orient="records", double_precision=6))
    ]
    return (
        json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n"
    )
