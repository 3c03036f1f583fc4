"""The usual script: pymarc reads, and an rdflib graph collects and writes. Our rules choose the triples."""

import sys
from pathlib import Path

import pymarc

import gnd2rdf

with Path(sys.argv[1]).open("rb") as file:
    graph = gnd2rdf.to_graph(gnd2rdf.describe(record) for record in pymarc.MARCReader(file) if record)
graph.serialize(sys.argv[2], format="turtle")
