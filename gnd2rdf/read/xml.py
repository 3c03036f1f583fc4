"""Finds record elements in XML, whatever surrounds them, and parses each on its own.

A parser for the whole file would give up at the first ill-formed record. And since a record is parsed
without the file's document type, no entity is ever expanded or fetched.
"""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from gnd2rdf.errors import RecordError
from gnd2rdf.read.packing import SourceError
from gnd2rdf.read.syntax import Piece, Syntax

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

PREFIX = rb"(?:[\w.-]{1,40}:)?"
PROLOG = rb"\s*(?:<\?.*?\?>\s*|<!--.*?-->\s*|<!DOCTYPE[^\[>]*(?:\[.*?\]\s*)?>\s*)*+"
BOUNDARY = re.compile(rb"</" + PREFIX + rb"record\s*>")

_HIDDEN = re.compile(rb"<!--(?:[^-]++|-(?!-))*+-->|<!\[CDATA\[.{0,65536}?\]\]>", re.DOTALL)
# Searching for the rarer character is twice as fast.
_DECLARATION = re.compile(rb"!(?<=<!)")
# Searching for the name is many times as fast as looking at every tag.
_NAME = re.compile(rb"record(?=[\s>])")
_TAG = re.compile(rb"<(?:/" + PREFIX + rb"record\s*>|" + PREFIX + rb"record)")
_CONTENT = re.compile(rb"<" + PREFIX + rb"(?:leader|controlfield|datafield|subfield|subf)[\s>]")
_START = re.compile(rb"<" + PREFIX + rb"record[\s>]")
_ROOT = re.compile(PROLOG + rb"<([\w.:-]+)(?:[^>/]|/(?!>))*>", re.DOTALL)
_PREFIXES = re.compile(rb"[<\s]([A-Za-z_][\w.-]{0,40}):[A-Za-z_]")
_SERVICE_ERROR = re.compile(
    rb"<" + PREFIX + rb"error\s+code=.(?!noRecordsMatch)(\w+)"
    rb"|<" + PREFIX + rb"diagnostic[\s>].{0,2000}?message>([^<]{1,200})",
    re.DOTALL,
)


class XmlSyntax(Syntax):
    def last_boundary(self, data: bytes) -> int:
        cut = super().last_boundary(data)
        comment = data.rfind(b"<!--", 0, cut)
        if comment >= 0 and data.find(b"--", comment + 4, cut) < 0 and len(data) - comment < 1 << 20:
            return super().last_boundary(data[:comment])
        return cut

    def pieces(self, data: bytes) -> Iterator[Piece]:
        """The innermost record elements, and fields that stand outside any."""
        visible = _HIDDEN.sub(lambda found: b" " * len(found[0]), data) if _DECLARATION.search(data) else data
        start, is_open = 0, False
        for name in _NAME.finditer(visible):
            opening = visible.rfind(b"<", max(0, name.start() - 43), name.start())
            tag = _TAG.match(visible, opening) if opening >= 0 else None
            if not tag or tag.end() < name.end():
                continue
            is_end = tag[0].startswith(b"</")
            end = tag.end() if is_end else opening
            if (is_open and is_end) or _CONTENT.search(visible, start, end):
                yield start, data[start:end]
            start, is_open = end, not is_end
        if is_open or _CONTENT.search(visible, start):
            yield start, data[start:]

    def watched(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        head = tail = b""
        for chunk in chunks:
            head = head or chunk[:65536]
            tail = (tail + chunk[-4096:])[-4096:]
            yield chunk
        if not _CONTENT.search(head) and (error := _SERVICE_ERROR.search(head)):
            cause = (error[1] or error[2]).decode(errors="replace")
            raise SourceError(f"is a service's error reply ({cause})")
        root = _ROOT.match(head)
        if root and not re.search(rb"</" + re.escape(root[1]) + rb"\s*>", tail):
            raise SourceError(f"the file is cut off: it ends before </{root[1].decode()}>")


def record_element(piece: bytes) -> "Element":
    from lxml import etree

    if not _START.match(piece):
        raise RecordError("has lost its <record> tag")
    if not BOUNDARY.search(piece[-100:]):
        raise RecordError("is cut off: it has no </record> tag")
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        return etree.fromstring(_wrapped(piece, piece[: piece.find(b">")]), parser)[0]
    except etree.XMLSyntaxError:
        pass
    try:
        return etree.fromstring(_wrapped(piece, piece), parser)[0]
    except etree.XMLSyntaxError as error:
        cause = re.sub(r",? line \d+, column \d+$", "", error.msg).strip()
        raise RecordError(f"is not well-formed XML in its line {error.lineno}: {cause}") from None


def _wrapped(piece: bytes, sample: bytes) -> bytes:
    """The record with the prefixes in `sample` declared, as an element further out will have done."""
    prefixes = set(_PREFIXES.findall(sample)) - {b"xml", b"xmlns"}
    return b"<w%s>%s</w>" % (b"".join(b' xmlns:%s="urn:%s"' % (each, each) for each in prefixes), piece)


def local_name(element: "Element") -> str:
    return str(element.tag).rpartition("}")[2]


def packed_record(element: "Element") -> bytes | None:
    """The record in an SRU reply that carries it as escaped text."""
    text = (element.findtext("{*}recordData") or "").strip().encode()
    start = _START.search(text)
    return text[start.start() :] if start else None
