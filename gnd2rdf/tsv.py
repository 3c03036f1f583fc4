"""Reads tab-separated tables, also as a spreadsheet saves them."""

import codecs
import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from gnd2rdf.errors import Gnd2RdfError

Row = dict[str, str]

MAPPINGS = Path(import_module("gnd2rdf.mappings").__path__[0])

# Spaces are the very content of these columns, and a spreadsheet drops the quotes that protect them.
_WITH_SPACES = ("before", "after", "joined by")


class TableFile(NamedTuple):
    """A file's name as messages give it, and its text."""

    name: str
    text: str

    @classmethod
    def read(cls, path: Path) -> "TableFile":
        try:
            return cls(str(path), _decoded(path.read_bytes()))
        except UnicodeError:
            raise Gnd2RdfError(f"{path}: is not text in UTF-8, UTF-16 or Windows-1252") from None
        except OSError as error:
            raise Gnd2RdfError(f"{path}: cannot be read: {error.strerror}") from None

    def error(self, line: int, cause: object) -> Gnd2RdfError:
        return Gnd2RdfError(f"{self.name}: line {line}: {cause}")

    def rows(self) -> Iterator[tuple[int, Row]]:
        """Each row with its line; first the header, with empty cells. A cell with `-` is empty."""
        header: list[str] = []
        separator = "\t"
        for number, line in enumerate(re.split("\r*\n|\r", self.text), 1):
            if not line.strip('\t ;,"\x1a\xa0') or line.lstrip(' "\ufeff').startswith("#"):
                continue
            separator = separator if header else next((each for each in "\t;," if each in line), "\t")
            try:
                cells = _quoted_cells(line, separator) if '"' in line else line.split(separator)
            except ValueError:
                raise self.error(
                    number, "has a quotation mark that is not closed, or text after one"
                ) from None
            while cells and not cells[-1].strip() and len(cells) > len(header):
                cells.pop()
            if not header:
                header = [cell.strip().lower() for cell in cells]
                if len(set(header)) < len(header):
                    raise self.error(number, "has to be the header, which names each column once")
                yield number, dict.fromkeys(header, "")
            elif len(cells) > len(header):
                raise self.error(number, f"has {len(cells)} cells, but the header has {len(header)}")
            else:
                cells += [""] * (len(header) - len(cells))
                yield (
                    number,
                    {column: _cell(column, cell) for column, cell in zip(header, cells, strict=True)},
                )


def rows(path: Path) -> list[Row]:
    """The rows of one of our own tables."""
    return [row for _, row in TableFile.read(path).rows()][1:]


def _quoted_cells(line: str, separator: str) -> list[str]:
    import csv

    try:
        return next(csv.reader([line], delimiter=separator, strict=True))
    except csv.Error as error:
        raise ValueError(error) from None


def _decoded(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    if b"\0" in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be")
    if b"\0" in data:
        raise UnicodeError
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        # A sound UTF-8 sequence beside the fault means damaged UTF-8, which Windows-1252 would garble.
        if re.search(rb"\xc3[\x80-\xbf]|\A\xef\xbb\xbf", data):
            raise
        return data.decode("cp1252")


def _cell(column: str, text: str) -> str:
    if text.strip() == "-" and (text == "-" or column not in _WITH_SPACES):
        return ""
    if column not in _WITH_SPACES:
        return text.strip()
    return text[1:-1] if len(text) > 2 and text[0] == text[-1] == '"' else text
