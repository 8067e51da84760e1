"""XML, an element at a time, so that memory does not follow the size of the file."""

from collections.abc import Collection, Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, iterparse

from ...limits import within_limit


def elements(path: Path, tags: Collection[str]) -> Iterator[Element]:
    """The outermost elements with one of these tags. No tag keeps its namespace."""
    open_ones: list[Element] = []
    inside = deepest = 0
    with path.open("rb") as file:
        for event, element in iterparse(file, ("start", "end")):
            if event == "start":
                element.tag = element.tag.rpartition("}")[2]
                open_ones.append(element)
                inside += element.tag in tags
                if len(open_ones) > deepest:
                    within_limit(path.name, deepest := len(open_ones), "levels of nesting")
                continue
            open_ones.pop()
            inside -= element.tag in tags
            if not inside:
                if element.tag in tags:
                    yield element
                if open_ones:
                    del open_ones[-1][:]
