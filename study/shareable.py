"""The command as a report shows it. Reports are passed on, so it names no private folder."""

import os
import re
import shlex
from collections.abc import Iterable
from pathlib import Path

_OUTSIDE = re.compile(r"""(^|[=,]["']?)((?:[/\\~]|\.\.[/\\]|[A-Za-z]:[/\\])[^,"']*)""")


def shareable(arguments: Iterable[str]) -> str:
    """A path that lies outside the working folder is cut to its last part."""
    return shlex.join(["restarea", *(_OUTSIDE.sub(_shortened, each) for each in arguments)])


def _shortened(found: re.Match[str]) -> str:
    path = Path(os.path.abspath(os.path.expanduser(found[2])))  # noqa: PTH100, PTH111 (no lookups)
    if path.is_relative_to(Path.cwd()) and Path.cwd() not in Path.home().parents:
        return found[1] + path.relative_to(Path.cwd()).as_posix()
    return found[1] + path.name
