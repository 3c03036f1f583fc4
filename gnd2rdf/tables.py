"""Reads the tables in mappings/ and says where one is wrong."""

import tomllib
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

from gnd2rdf.errors import Gnd2RdfError

T = TypeVar("T")
Row = dict[str, str]

FOLDER = Path(import_module("gnd2rdf.mappings").__path__[0])


def rows(name: str | Path) -> list[Row]:
    """The rows of a tab-separated table.

    A cell with `-` is empty; quotes keep the spaces around one.
    A bare name is that of a table in mappings/.
    """
    return compiled(name, lambda row: row)


def compiled(name: str | Path, compile_row: Callable[[Row], T]) -> list[T]:
    """Each row of a table as `compile_row` makes it; a ValueError gets the file and line."""
    lines = _lines(name)
    _, header = next(lines)
    result = []
    for line, cells in lines:
        try:
            if len(cells) != len(header):
                raise ValueError(f"has {len(cells)} cells, but the header has {len(header)}")
            result.append(compile_row(dict(zip(header, cells, strict=True))))
        except ValueError as error:
            raise Gnd2RdfError(
                f"{(FOLDER / name).parent.name}/{Path(name).name}: line {line}: {error}"
            ) from None
    return result


def settings(name: str) -> dict[str, Any]:
    try:
        return tomllib.loads((FOLDER / name).read_text(encoding="utf-8-sig"))
    except tomllib.TOMLDecodeError as error:
        raise Gnd2RdfError(f"mappings/{name}: {error}") from None


def _lines(name: str | Path) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate((FOLDER / name).read_text(encoding="utf-8-sig").splitlines(), 1):
        if line.strip() and not line.startswith("#"):
            yield number, [_cell(cell.strip()) for cell in line.split("\t")]


def _cell(text: str) -> str:
    if len(text) > 1 and text[0] == text[-1] == '"':
        return text[1:-1]
    return "" if text == "-" else text
