"""Errors in what a user supplied."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import Self

_SHOWN_OF_A_KIND = 10  # more would bury the problems of other kinds
_LONGEST_NAME, _LONGEST_MESSAGE = 120, 3000  # in characters
_CONTROL = re.compile(r"[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class Question(str):
    """A problem of several lines: what is unclear, and the line of TOML for each reading."""


def question(found: str, answers: Mapping[str, str]) -> Question:
    """`answers` has each line of TOML, with what the user says by it."""
    lead = "Set one of these in the scenario:" if len(answers) > 1 else "Set this in the scenario:"
    lines = [f"{found} {lead}", *(f"    {line}  # {said}" for line, said in answers.items())]
    return Question("\n".join(map(readable, lines)))


class InputError(ValueError):
    """The input cannot be used. Each of `problems` names a place, a cause and a way out."""

    def __init__(self, *problems: str) -> None:
        self.problems = tuple(
            each if isinstance(each, Question) else readable(each) for each in problems
        )
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(self.problems)


class Findings:
    """Collects problems and warnings, so that a user learns of all of them at once."""

    def __init__(self) -> None:
        self.problems: list[str] = []
        self.warnings: list[str] = []
        self.files: list[Path] = []  # those that were read
        self.notes: dict[str, list[str]] = {}  # how each file was read
        self.headers: set[str] = set()  # all that those files have
        self.unmatched: dict[tuple[str, str], str | None] = {}  # see `require_in_some_file`

    def note(self, source: str, text: str) -> None:
        self.notes[source] = [*dict.fromkeys([*self.notes.get(source, []), text.rstrip(".")])]

    @property
    def readings(self) -> dict[str, str]:
        """The notes on each file, as one text."""
        return {name: "; ".join(map(readable, notes)) for name, notes in self.notes.items()}

    def ask(self, found: str, answers: Mapping[str, str]) -> None:
        """Record a `question`, and go on, so that all of them are asked at once."""
        if (asked := question(found, answers)) not in self.problems:
            self.problems.append(asked)

    def require_in_some_file(self, key: tuple[str, str], problem: str | None) -> None:
        """A key that several files share must fit one of them. It has no `problem` if it fits."""
        if problem is None or key not in self.unmatched:
            self.unmatched[key] = problem

    def settle_shared_keys(self) -> None:
        """Raise an `InputError` for each such key that has fitted no file."""
        problems = list(filter(None, self.unmatched.values()))
        self.unmatched = {}
        if problems:
            raise InputError(*problems)

    def take(self, other: "Findings") -> Self:
        """Add all that `other` has found, but for its problems."""
        self.warnings += other.warnings
        self.files += other.files
        self.headers |= other.headers
        self.notes |= {name: self.notes.get(name, []) + own for name, own in other.notes.items()}
        return self

    def add(self, problems: Iterable[str], count: int) -> None:
        """Record `count` problems of one kind, and spell out the first few."""
        self.problems.extend(islice(problems, _SHOWN_OF_A_KIND))
        if count > _SHOWN_OF_A_KIND:
            self.problems.append(f"... and {count - _SHOWN_OF_A_KIND:,} more like that.")

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Record an `InputError` raised inside the block, and go on after it."""
        try:
            yield
        except InputError as error:
            self.unmatched.clear()  # not every file was read
            self.problems += [
                p
                for p in error.problems
                if p not in self.problems and not p.startswith("Warning: ")
            ]

    def raise_problems(self) -> None:
        """The warnings go along, since one of them may be the cause."""
        if self.problems:
            raise InputError(*self.problems, *(f"Warning: {text}" for text in self.warnings))


def printable(text: str) -> str:
    """With each control character spelt out, so that a terminal shows it and does not obey it."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def readable(message: str) -> str:
    """A message that may quote any cell, as one short line."""
    parts = message.split('"')
    parts[1:-1:2] = (_cut(quoted, 2 * _LONGEST_NAME) for quoted in parts[1:-1:2])
    return printable(_cut('"'.join(parts), _LONGEST_MESSAGE)).replace("\n", "\\n")


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most // 3]} … {text[-most // 3 :]}"


def suggestion(word: str, choices: Iterable[str], otherwise: str = "", cutoff: float = 0.7) -> str:
    """A sentence that offers the nearest of `choices`, or else `otherwise`."""
    by_folded = {choice.casefold(): choice for choice in choices}
    near = get_close_matches(word[:_LONGEST_NAME].casefold(), by_folded, n=1, cutoff=cutoff)
    return f'Did you mean "{by_folded[near[0]]}"?' if near else otherwise


def listing(names: Sequence[object], most: int = 8) -> str:
    """The first few names, and how many follow."""
    shown = ", ".join(_cut(str(name), _LONGEST_NAME) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def counted(count: int, noun: str) -> str:
    """ "1 trip" or "2,000 trips"."""
    return f"{count:,} {noun}" + ("" if count == 1 else "s")
