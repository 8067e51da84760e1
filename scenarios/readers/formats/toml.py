"""Scenario files to nested values."""

import re
import tomllib
from itertools import accumulate
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...limits import within_limit
from .text import read_text

_QUOTED = re.compile(r""""{3}[\s\S]*?"{3}|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'|#.*""")


def read_toml(path: Path) -> tuple[dict[str, Any], dict[str, str]]:
    """The file's values, and the file and line of each dotted key."""
    text = read_text(path).replace("\u00a0", " ").replace("\u3000", " ")
    _check_nesting(text, path.name)
    try:
        values = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        found = re.search(r" \(at line (\d+), column \d+\)", str(error))
        number = int(found[1]) if found else text.count("\n") + 1
        cause = str(error).removesuffix(found[0] if found else "")
        hint = "Write key = value, with text in straight quotes."
        if "\\" in text.split("\n")[number - 1]:
            hint = "Write paths with forward slashes."
        raise InputError(f"{path.name}, line {number}: not valid TOML ({cause}). {hint}") from None
    places = {}
    section = ""
    for number, line in enumerate(text.split("\n"), 1):
        if found := re.match(r"\s*\[\s*([\w.]+)\s*\]", line):
            section = found[1] + "."
            places[found[1]] = f"{path.name}, line {number}"
        elif found := re.match(r"\s*([\w.-]+)\s*=", line):
            places[section + found[1]] = f"{path.name}, line {number}"
    return values, places


def _check_nesting(text: str, name: str) -> None:
    """Of brackets and of dotted keys, before the parser recurses into them."""
    bare = _QUOTED.sub("", text)
    steps = (1 if bracket in "[{" else -1 for bracket in re.findall(r"[][{}]", bare))
    dots = (part.count(".") for part in re.split(r"[\n,=]", bare))
    within_limit(name, max(0, *accumulate(steps), *dots), "levels of nesting")


def parse_value(text: str) -> Any:
    """A value from the command line: TOML if it is that, and otherwise text."""
    _check_nesting(text, "The command line")
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text


def parse_values(text: str) -> list[Any]:
    """Values separated by commas. A value may itself be a TOML list."""
    values = parse_value(f"[{text}]")
    return values if isinstance(values, list) else [parse_value(v.strip()) for v in text.split(",")]
