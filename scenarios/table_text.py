"""Tables as the text of files, in which users' text stays text."""

import json
import re

import pandas as pd

# A spreadsheet would run these as formulas. A leading apostrophe makes them text.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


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
