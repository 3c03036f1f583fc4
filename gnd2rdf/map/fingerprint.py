"""Tells one mapping from another, so that a triplestore is not left with a mixture."""

from hashlib import sha256

from gnd2rdf import tables

# Raise this when a change to the code changes the triples of any record. A test notices if you forget.
CODE_REVISION = 2

_NO_TRIPLES = ("checks.tsv", "repeatable.tsv", "mnemonics.tsv")


def fingerprint() -> str:
    names = sorted(file.name for file in tables.FOLDER.glob("*.tsv") if file.name not in _NO_TRIPLES)
    rules = [
        [cell for column, cell in row.items() if column != "meaning"]
        for name in names
        for row in tables.rows(name)
    ]
    return sha256(repr([CODE_REVISION, tables.settings("profiles.toml"), rules]).encode()).hexdigest()[:16]
