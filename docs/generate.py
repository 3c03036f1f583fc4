"""Writes the pages that derive from the command line and the tables. Run it with `make docs`."""

from collections.abc import Iterator
from pathlib import Path

import click

from gnd2rdf import tables
from gnd2rdf.cli import main

NOTICE = "<!-- Written by docs/generate.py; run `make docs` after a change. -->"
TABLES = {
    "record-types.tsv": "Record types",
    "entity-codes.tsv": "Entity codes",
    "punctuation.tsv": "Names",
    "name-codes.tsv": "Variant names",
    "languages.tsv": "Languages and scripts",
    "relations.tsv": "Relations",
    "remarks.tsv": "Remarks",
    "dates.tsv": "Dates",
    "values.tsv": "Codes and notes",
    "identifiers.tsv": "Identifiers",
    "mapping-codes.tsv": "Other vocabularies",
    "pica.tsv": "PICA",
    "prefixes.tsv": "Prefixes",
}


def commands() -> Iterator[str]:
    yield f"# Commands\n\n{NOTICE}"
    context = click.Context(main, info_name="gnd2rdf", terminal_width=100)
    yield f"```\n{main.get_help(context)}\n```"
    for name in main.list_commands(context):
        if command := main.get_command(context, name):
            yield f"## {name}\n\n```\n{command.get_help(click.Context(command, context, name))}\n```"


def mapping() -> Iterator[str]:
    yield f"# The mapping\n\n{NOTICE}"
    yield (
        "These are the tables in [mappings/](../mappings), which the program reads at its start.\n"
        "To change the mapping, edit a table in a checkout.\n"
        "[The graph](profiles.md) has the rules that no table can hold."
    )
    for name, title in TABLES.items():
        comment = (tables.FOLDER / name).read_text("utf-8").split("\n")
        header = next(place for place, line in enumerate(comment) if not line.startswith("#"))
        yield f"## {title}\n\n[{name}](../mappings/{name})"
        yield "\n".join(line[2:].replace("$", "\\$") for line in comment[:header])
        yield table(tables.rows(name))


def table(rows: list[dict[str, str]]) -> str:
    def cell(column: str, text: str) -> str:
        text = text.replace("|", "\\|")
        return f"`{text}`" if text and column != "meaning" else text

    lines = [list(rows[0]), ["---"] * len(rows[0]), *([cell(*item) for item in row.items()] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def pages() -> dict[str, str]:
    return {f"{page.__name__}.md": "\n\n".join(page()) + "\n" for page in (commands, mapping)}


if __name__ == "__main__":
    for file, text in pages().items():
        Path(__file__).with_name(file).write_text(text, "utf-8")
