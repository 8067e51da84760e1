"""A folder of results, and what may be done to the files in it.

A file is replaced or deleted only if it was written for the same study, and nobody has changed it.
`summary.json` records both: marks of the study, and a digest of each file.
"""

import hashlib
import json
import os
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from ..scenarios import InputError, Scenario, bytes_of, can_replace, settle, write_files

SUMMARY, CHECK, ESTIMATED_OD = "summary.json", "check.html", "estimated_od.csv"
_CALIBRATED = "scenario.toml"  # other studies start from it, so it is never outdated
_SAME_MOMENT_S = 2  # format 1 has no digests, so a file that is younger than its summary is changed


class Folder:
    """As it is when it is first asked."""

    def __init__(self, path: Path, scenario: Scenario) -> None:
        self.path = path
        self._scenario = scenario

    @cached_property
    def summary(self) -> dict[str, Any]:
        """That of the results in it, or nothing."""
        try:
            settle(self.path)
            summary = dict(json.loads((self.path / SUMMARY).read_bytes()))
        except (OSError, ValueError, TypeError):
            return {}
        return summary if isinstance(summary.get("files"), list) else {}

    def check(self, names: Iterable[str]) -> None:
        """Raise an `InputError` if one of these files cannot take the place of what is there."""
        for name in names:
            if why := self.obstacle(name):
                raise InputError(f"{self.path / name}: {why}, or choose another --out folder.")

    def obstacle(self, name: str) -> str:
        """Why a file of this name must stay as it is, and a way out. Empty if it need not."""
        path = self.path / name
        if not os.path.lexists(path):
            return ""
        if self._is_input(path):
            return "this input would be overwritten. Move it"
        if name == ESTIMATED_OD and self._was_written_by_check():
            return ""
        if name not in self._written:
            return "this file is not from an earlier run, and would be overwritten. Move it"
        if not self._is_of_this_study:
            other = self.summary.get("name")
            return f'this result of another study, "{other}", would be overwritten. Move its folder'
        if not can_replace(path):
            return "this file cannot be written. Close it"
        if self._is_changed(name):
            return "this file has been changed since it was written, and would be lost. Move it"
        return ""

    def write(
        self,
        files: Mapping[str, str | bytes],
        summary: Mapping[str, Any],
        keep: Collection[str] = (),
    ) -> None:
        """These files and their summary, in place of all earlier results but those to `keep`."""
        contents = {name: bytes_of(name, own) for name, own in files.items() if name not in keep}
        self.check([*contents, SUMMARY])
        earlier = {
            name for name in self._written - {*contents, SUMMARY} if (self.path / name).exists()
        }
        outdated = {name for name in earlier - {*keep, _CALIBRATED} if not self.obstacle(name)}
        digests = {name: self._digests.get(name, "") for name in earlier - outdated}
        digests |= {name: digest_of(content) for name, content in contents.items()}
        record = {"files": sorted({*digests, *keep}), "digests": digests, "study": self._marks}
        text = json.dumps({**summary, **record}, indent=2, ensure_ascii=False, allow_nan=False)
        write_files(self.path, {**contents, SUMMARY: text + "\n"}, sorted(outdated))

    def remove(self) -> None:
        """Its results, and the folder too unless it holds more."""
        removable = [name for name in self._written if not self.obstacle(name)]
        if len(removable) == len(self._written):
            for name in removable:
                (self.path / name).unlink(missing_ok=True)
        with suppress(OSError):
            self.path.rmdir()

    @cached_property
    def _written(self) -> set[str]:
        names = self.summary.get("files", ())
        plain = {name for name in names if isinstance(name, str) and Path(name).name == name}
        return plain | {SUMMARY} if self.summary else set()

    @cached_property
    def _digests(self) -> dict[str, str]:
        if isinstance(recorded := self.summary.get("digests"), dict):
            return recorded
        written = (self.path / SUMMARY).stat().st_mtime if self.summary else 0
        files = filter(Path.is_file, (self.path / name for name in self._written))
        unchanged = (path for path in files if path.stat().st_mtime <= written + _SAME_MOMENT_S)
        return {path.name: digest_of(path.read_bytes()) for path in unchanged}

    def _is_changed(self, name: str) -> bool:
        return name != SUMMARY and self._digests.get(name) != digest_of(
            (self.path / name).read_bytes()
        )

    @cached_property
    def _marks(self) -> list[str]:
        """Any one of them tells the study: where its file is, from here or at all, or its content.

        They are digests, so that they name no private folder.
        """
        scenario = self._scenario
        marks = [" ".join(sorted(scenario.inputs.values())) or scenario.name]
        if file := scenario.file:
            marks.append(str(file.resolve()))
            with suppress(ValueError):  # on another drive
                marks.append(os.path.relpath(file.resolve(), self.path.resolve()))
        return [digest_of(mark.encode(errors="replace")) for mark in marks]

    @cached_property
    def _is_of_this_study(self) -> bool:
        if _CALIBRATED in self._written and self._is_input(self.path / _CALIBRATED):
            return True
        if isinstance(marks := self.summary.get("study"), list):
            return any(mark in marks for mark in self._marks)
        return self._is_of_this_study_in_format_1()

    def _is_of_this_study_in_format_1(self) -> bool:
        """Format 1 has no marks, so it takes the same data, or the name and some of the data."""
        scenario = self._scenario
        inputs = dict(self.summary.get("inputs") or {})
        earlier = set(inputs.values())
        own = set(scenario.inputs.values())
        if self.summary.get("name") == scenario.name:
            return not earlier or bool(earlier & own)
        edited = {inputs.get(scenario.file.name)} if scenario.file and len(inputs) > 1 else set()
        return bool(earlier) and earlier - edited <= own

    def _is_input(self, path: Path) -> bool:
        inputs = filter(Path.exists, self._scenario.inputs)
        return path.exists() and any(map(path.samefile, inputs))

    def _was_written_by_check(self) -> bool:
        """A check has no summary. Its page holds the digest of the table that it wrote."""
        try:
            digest = digest_of((self.path / ESTIMATED_OD).read_bytes())
            return digest.encode() in (self.path / CHECK).read_bytes()
        except OSError:
            return False


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
