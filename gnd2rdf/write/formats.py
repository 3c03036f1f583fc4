"""The output formats."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import PurePath
from typing import NamedTuple

from gnd2rdf.errors import Gnd2RdfError
from gnd2rdf.numbers import GND
from gnd2rdf.rdf.record_graph import RecordGraph
from gnd2rdf.rdf.terms import expanded, iri
from gnd2rdf.write import jsonld, ntriples, rdfxml, turtle

DEFAULT_GRAPH = GND


class Format(NamedTuple):
    """An output format: how one record is written, and what stands around and between records."""

    name: str
    media_type: str
    suffixes: tuple[str, ...]
    write: Callable[[RecordGraph], str]
    header: str = ""
    separator: str = ""
    footer: str = ""

    def body(self, descriptions: Iterable[RecordGraph]) -> str:
        return self.separator.join(map(self.write, descriptions))

    def encoded(self, descriptions: Iterable[RecordGraph]) -> bytes:
        """The body as UTF-8. Joined as text, one wide character would widen all of it."""
        return self.joined(map(str.encode, map(self.write, descriptions)))

    def joined(self, written: Iterable[bytes]) -> bytes:
        return self.separator.encode().join(written)

    def document(self, descriptions: Iterable[RecordGraph]) -> str:
        return self.header + self.body(descriptions) + self.footer


FORMATS = {
    each.name: each
    for each in (
        Format("ttl", "text/turtle", (".ttl", ".turtle"), turtle.write, turtle.HEADER),
        Format("nt", "application/n-triples", (".nt",), ntriples.write),
        Format("nq", "application/n-quads", (".nq",), partial(ntriples.write, graph=DEFAULT_GRAPH)),
        Format(
            "jsonld",
            "application/ld+json",
            (".jsonld", ".json"),
            jsonld.write,
            jsonld.HEADER,
            jsonld.SEPARATOR,
            jsonld.FOOTER,
        ),
        Format("ndjsonld", "application/x-ld+ndjson", (".ndjsonld", ".ndjson", ".jsonl"), jsonld.write_line),
        Format(
            "rdfxml",
            "application/rdf+xml",
            (".rdf", ".rdfxml", ".xml"),
            rdfxml.write,
            rdfxml.HEADER,
            "",
            rdfxml.FOOTER,
        ),
    )
}


def format_named(name: str, graph: str | None = None, prefixes: dict[str, str] | None = None) -> Format:
    """`graph` is for N-Quads.

    Turtle uses `prefixes`, a library's own; the other formats write those IRIs in full.
    """
    if name not in FORMATS:
        raise Gnd2RdfError(f'there is no output format "{name}"; choose from {", ".join(FORMATS)}')
    if graph is None and name == "ttl" and prefixes:
        writer = turtle.Writer(prefixes)
        return FORMATS[name]._replace(write=writer.write, header=writer.header)
    if graph is None:
        return FORMATS[name]
    if name != "nq":
        raise Gnd2RdfError("only N-Quads name a graph; add --to nq or leave out --graph")
    return FORMATS[name]._replace(write=partial(ntriples.write, graph=graph_name(graph)))


def format_for(file: PurePath | None) -> Format:
    """The format that a file's name asks for; Turtle if it has no suffix."""
    suffix = PurePath(file.name.lower().removesuffix(".gz")).suffix if file else ""
    for each in FORMATS.values():
        if not suffix or suffix in each.suffixes:
            return each
    raise Gnd2RdfError(
        f'{file}: "{suffix}" names no RDF format; use .ttl, .nt, .nq, .jsonld, .ndjsonld or .rdf, or add --to'
    )


def graph_name(text: str) -> str:
    """The text, if it can name a graph. Raises Gnd2RdfError if not."""
    term = iri(text)
    if re.fullmatch(r"(urn|tag|info):[A-Za-z0-9._~:,@/+=-]+", text) or (term and expanded(term) == text):
        return text
    raise Gnd2RdfError(f'"{text}" cannot name a graph; give an IRI such as {DEFAULT_GRAPH}')
