"""Whether each site of an inventory is public or private."""

from ..errors import counted, listing
from ..readers.conventions.columns import fold
from ..readers.conventions.words import NO, OWNERS, YES
from ..readers.table import Table
from ..settings import Settings


def read_owners(table: Table, settings: Settings) -> list[str | None]:
    """None where a row does not say. A column with no known word in it holds something else."""
    texts = table.optional("owner")
    title = table.titles.get("owner", "")
    kinds = {text: _kind(text, fold(title)) for text in dict.fromkeys(texts) if text}
    if unknown := [text for text, kind in kinds.items() if kind is None]:
        words = listing([f'"{text[:40]}"' for text in unknown], 5)
        if len(unknown) == len(kinds):
            table.note(f'"{title}" is not used, as it does not say public or private: {words}')
        elif settings.rules.rule.pause and "owner" not in settings.sites.model_fields_set:
            sites = counted(sum(map(set(unknown).__contains__, texts)), "site")
            table.ask(
                f'at {sites}, "{title}" says neither public nor private: {words}.',
                {f'sites.owner = "{kind}"': f"they are {kind}" for kind in OWNERS},
            )
    return [kinds.get(text) for text in texts]


def _kind(text: str, title: str) -> str | None:
    """A column that is called "private" or "public" holds yes and no."""
    asked = title.removeprefix("is_")
    if asked in OWNERS and text.casefold() in YES | NO:
        return asked if text.casefold() in YES else next(k for k in OWNERS if k != asked)
    padded = f"_{fold(text)}_"
    for telling in slice(1), slice(None):  # "private rest area" is private
        found = [
            k for k, words in OWNERS.items() if any(f"_{w}_" in padded for w in words[telling])
        ]
        if len(found) == 1:
            return found[0]
    return None
