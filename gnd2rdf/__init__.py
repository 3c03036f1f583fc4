"""Publish the GND as linked data.

    >>> import gnd2rdf
    >>> summary = gnd2rdf.convert("examples/weimar.mrk", "weimar.ttl")

The names in `__all__`, as docs/python.md describes them, are the public API. The submodules are not.
"""

from gnd2rdf import clone  # noqa: F401
from gnd2rdf.api import Description, convert, describe, read_records, to_graph
from gnd2rdf.errors import Gnd2RdfError
from gnd2rdf.problems import Problem
from gnd2rdf.record import Record
from gnd2rdf.summary import Summary

__all__ = [
    "Description",
    "Gnd2RdfError",
    "Problem",
    "Record",
    "Summary",
    "convert",
    "describe",
    "read_records",
    "to_graph",
]
