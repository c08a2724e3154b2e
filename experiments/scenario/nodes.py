"""Plain values that remember where they were written."""

from pathlib import Path
from typing import Any, NamedTuple

Keys = tuple[str | int, ...]


class Place(NamedTuple):
    source: str  # a file's path, or "--set"
    line: int | None
    folder: Path  # what a path written there is relative to

    def __str__(self) -> str:
        return self.source if self.line is None else f"{self.source}, line {self.line}"


class Text(str):
    place: Place


class Items(list[Any]):
    place: Place


class Entries(dict[str, Any]):
    place: Place


def placed(node: Text | Items | Entries, place: Place | None) -> Any:
    if place:
        node.place = place
    return node


def place_of(node: Any) -> Place | None:
    return getattr(node, "place", None)


def file_named(node: str) -> Path:
    place = place_of(node)
    return (place.folder if place else Path()) / Path(node).expanduser()


def plain(node: Any) -> Any:
    """The same value with its places forgotten."""
    if isinstance(node, dict):
        return {str(key): plain(value) for key, value in node.items()}
    if isinstance(node, list | tuple):
        return [plain(item) for item in node]
    return str(node) if isinstance(node, str) else node


def locate(tree: Any, keys: Keys) -> str:
    """The file, line and dotted path of a value, as far as they are known."""
    place, path = place_of(tree), []
    for key in keys:
        if isinstance(tree, dict) and key in tree:
            place = next((place_of(written) for written in tree if written == key), None) or place
            tree = tree[key]
            place = place_of(tree) or place
        elif isinstance(tree, list) and isinstance(key, int) and key < len(tree):
            tree = tree[key]
            place = place_of(tree) or place
            key = tree.get("name", key) if isinstance(tree, dict) else key
        path.append(str(key))
    return ", ".join(filter(None, [str(place or ""), ".".join(path)]))
