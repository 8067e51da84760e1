"""One file of an input, with the keys that say how it is read and where their answers go."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from ..errors import InputError, listing, question
from ..input_keys import FileSection, Input
from .conventions.columns import fold

EVERY_KEY = frozenset(FileSection.model_fields)


@dataclass(frozen=True, eq=False)
class InputFile:
    """`key` is the scenario's key that names the file, such as "trips.counts"."""

    path: Path = Path()
    keys: FileSection = field(default_factory=FileSection)
    key: str = ""
    in_section: frozenset[str] = EVERY_KEY  # the keys that are written in its section's table
    written: Any = None  # the key's value, if that is not a table of its own
    clock: Callable[[], tzinfo | None] = lambda: None  # the study's; slow to find, so on demand
    # The section's `columns` and `where` may be meant for another of its files.
    shared: frozenset[str] = frozenset()
    is_listed: bool = False  # whether the input has other files too
    is_followed: bool = False  # by one of those
    named: str = ""  # its path, as the scenario writes it

    def keyed(self, **keys: Any) -> Self:
        return replace(self, keys=self.keys.model_copy(update=keys))

    @cached_property
    def passed_over(self) -> frozenset[str]:
        """The folded names that `columns` sets to false. Each is a column or a header."""
        return frozenset(fold(name) for name, own in self.keys.columns.items() if own is False)

    def is_answered(self, *names: str) -> bool:
        """Whether `columns` or `where` says something of one of these columns or headers."""
        stated = {*map(fold, self.keys.columns), *map(fold, self.keys.where)}
        return any(fold(name) in stated for name in names)

    def line(self, key: str, value: Any) -> str:
        """The line of TOML that sets one of this file's keys, such as "columns.cost"."""
        section = self.key.partition(".")[0]
        (head, _, column) = key.partition(".")
        key = f"{head}.{_name(column)}" if column else key
        if head in self.in_section:
            return f"{section}.{key} = {toml(value)}".removeprefix(".")
        if self.written is None:
            return f"{self.key}.{key} = {toml(value)}"
        return f"{self.key} = {{ file = {toml(self.written)}, {key} = {toml(value)} }}"

    def choosing(self, title: str, wanted: Any) -> str:
        """The line that keeps only these values of a column, beside the filters that there are."""
        return self.line("where", self.keys.where | {title: wanted})

    def alone(self) -> str:
        """The line that names this file in place of its list."""
        return f"{self.key}{'.file' * (self.written is None)} = {toml(self.named)}"

    def passing_over(self, title: str) -> str:
        return self.line(f"columns.{fold(title)}", False)


def sources_of(named: Any, section: InputFile, path_of: Callable[[str], Path]) -> list[InputFile]:
    """A source for each file that a key names. Its own keys count before the `section`'s."""
    if isinstance(named, Input):
        start = replace(section, in_section=frozenset())
    else:
        start = replace(section, written=named)
    found = _listed(named, start, path_of)
    return [
        replace(each, is_listed=len(found) > 1, is_followed=each is not found[-1]) for each in found
    ]


def _listed(named: Any, outer: InputFile, path_of: Callable[[str], Path]) -> list[InputFile]:
    if isinstance(named, str):
        return [replace(outer, path=path_of(named), named=named)]
    if isinstance(named, tuple):
        shared = replace(outer, shared=shared_names(outer.keys))
        return [each for own in named for each in _listed(own, shared, path_of)]
    if not named.file:
        raise InputError(f'{outer.key} names no file. Add {outer.key}.file = "...".')
    return _listed(named.file, with_own_keys(outer, named), path_of)


def with_own_keys(outer: InputFile, own: FileSection) -> InputFile:
    stated = own.model_dump(include=set(EVERY_KEY), exclude_unset=True)
    stated |= {
        name: getattr(outer.keys, name) | getattr(own, name) for name in ("columns", "where")
    }
    return replace(outer.keyed(**stated), shared=outer.shared - shared_names(own))


def shared_names(keys: FileSection) -> frozenset[str]:
    return frozenset({*keys.columns, *keys.where})


def toml(value: Any) -> str:
    """A value as it is written on one line of a scenario."""
    if isinstance(value, FileSection):
        value = value.model_dump(exclude_unset=True)
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_name(key)} = {toml(own)}" for key, own in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def _name(key: str) -> str:
    return key if key.isascii() and key.isidentifier() else toml(key)


def layer_question(source: InputFile, found: str, names: Sequence[object]) -> InputError:
    """`found` says what the `names` are, as in "its sheets are"."""
    said = f"{source.path.name}: {found} {listing(names, 30) or 'none'}."
    answers = {source.line("layer", str(name)): "read this one" for name in names[:10]}
    return InputError(question(said, answers) if answers else f"{said} Name another file.")
