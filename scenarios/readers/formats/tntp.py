"""The TNTP files of the Transportation Networks repository: links, nodes and trips."""

import re
from pathlib import Path

import pandas as pd

from ...errors import Findings, InputError
from ...limits import within_limit
from ..sheet import Sheet
from .text import read_text

_LINK = [
    "from",
    "to",
    "capacity",
    "length",
    "free_flow_time",
    "alpha",
    "power",
    "limit",
    "toll",
    "link_type",
]
_HEADER = re.compile("node|init|tail|from|id$", re.I)
_TAG = re.compile(r"\s*<([^>]*)>(.*)")


def read_tntp(path: Path, findings: Findings, encoding: str | None) -> tuple[Sheet, dict[str, str]]:
    """The file's rows and its metadata. Which of the three kinds it is shows from its content."""
    text = read_text(path, encoding)
    tags = {}
    lines = {}
    within_limit(path.name, text.count("\n"), "lines")
    for number, line in enumerate(text.split("\n"), 1):
        if tag := _TAG.match(line):
            tags[tag[1].strip().upper()] = tag[2].strip()
        elif content := line.partition("~")[0].strip():
            lines[number] = content
    if any(line.lower().startswith("origin") for line in lines.values()):
        return _volumes(path.name, lines, tags, findings), tags
    rows = {number: line.replace(";", " ").split() for number, line in lines.items()}
    rows = {
        number: cells for number, cells in rows.items() if cells and not _HEADER.match(cells[0])
    }
    is_links = "NUMBER OF LINKS" in tags or any(len(cells) > 4 for cells in rows.values())
    header, least = (_LINK, 5) if is_links else (["id", "x", "y"], 3)
    short = [number for number, cells in rows.items() if len(cells) < least]
    needed = ", ".join(header[:least])
    findings.add(
        (f"{path.name}, line {n}: it is cut short. It needs {needed}." for n in short), len(short)
    )
    if is_links and tags.get("NUMBER OF LINKS", str(len(rows))) != str(len(rows)):
        findings.problems.append(
            f"{path.name}: it announces {tags['NUMBER OF LINKS']} links and holds {len(rows)}. "
            "Get the whole file, or correct <NUMBER OF LINKS>."
        )
    cells = {
        n: (row + [""] * len(header))[: len(header)] for n, row in rows.items() if len(row) >= least
    }
    return Sheet(
        path.name, pd.DataFrame(list(cells.values()), list(cells), header, dtype=object)
    ), tags


def _volumes(name: str, lines: dict[int, str], tags: dict[str, str], findings: Findings) -> Sheet:
    origin = ""
    rows = []
    numbers = []
    for number, line in lines.items():
        if line.lower().startswith("origin"):
            origin = line[len("origin") :].strip()
            continue
        for entry in filter(str.strip, line.split(";")):
            if entry.count(":") != 1:
                raise InputError(
                    f'{name}, line {number}: "{entry.strip()[:40]}" is not an entry. '
                    'Write "destination : volume;".'
                )
            rows.append([origin, *entry.split(":")])
            numbers.append(number)
    frame = pd.DataFrame(rows, numbers, ["origin", "destination", "volume"], dtype=object)
    total = pd.to_numeric(frame["volume"].str.strip(), errors="coerce").sum()
    stated = pd.to_numeric(tags.get("TOTAL OD FLOW", ""), errors="coerce")
    if abs(total - stated) > 0.001 * stated:
        findings.problems.append(
            f"{name}: its volumes add up to {total:,.0f}, but it announces "
            f"{stated:,.0f}. Get the whole file, or correct <TOTAL OD FLOW>."
        )
    return Sheet(name, frame, has_header=False)
