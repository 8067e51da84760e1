"""Commands as the user could type them again."""

import os
import re
import shlex
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

_OUTSIDE = re.compile(r"""(^|[=,]["']?)((?:[/\\~]|\.\.[/\\]|[A-Za-z]:[/\\])[^,"']*)""")


def command_line(*arguments: object) -> str:
    """Quoted for this system's shell. Windows's knows no single quotes."""
    words = ["restarea", *map(str, arguments)]
    return " ".join(map(_for_windows, words)) if sys.platform == "win32" else shlex.join(words)


def shareable(arguments: Iterable[str]) -> str:
    """Reports are passed on, so a path outside the working folder is cut to its last part."""
    return command_line(*(_OUTSIDE.sub(_shortened, each) for each in arguments))


def _for_windows(word: str) -> str:
    if re.fullmatch(r"[\w.:=+/\\-]+", word):
        return word
    return '"' + subprocess.list2cmdline([" " + word])[2:]  # the space makes it quote any word


def _shortened(found: re.Match[str]) -> str:
    path = Path(os.path.abspath(os.path.expanduser(found[2])))  # noqa: PTH100, PTH111 (no lookups)
    if path.is_relative_to(Path.cwd()) and Path.cwd() not in Path.home().parents:
        return found[1] + path.relative_to(Path.cwd()).as_posix()
    return found[1] + path.name
