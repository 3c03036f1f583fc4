"""Writes the pages that derive from the command line and the tables. Run it with `make docs`."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import click
import pyoxigraph as ox

from gnd2rdf.check import shapes
from gnd2rdf.check.findings import SH, SHAPE
from gnd2rdf.cli import main
from gnd2rdf.match import table as match_table
from gnd2rdf.tsv import MAPPINGS, rows

NOTICE = "<!-- Written by docs/generate.py; run `make docs` after a change. -->"
END = "<!-- End of the generated part. -->"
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
    "codes.tsv": "Coded values",
    "changes.tsv": "Redirects, deletions and splits",
    "identifiers.tsv": "Identifiers",
    "mapping-codes.tsv": "Other vocabularies",
    "skos.tsv": "SKOS",
    "pica.tsv": "PICA",
    "links.tsv": "Checks on links",
    "name-words.tsv": "Words in names",
    "heading-words.tsv": "Words in the names of other entities",
    "headings.tsv": "Column headings",
    "repeatable.tsv": "Repeatability",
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
        "[Your own mappings](own-mappings.md) says how to add to them.\n"
        "[The graph](profiles.md) has the rules that no table can hold."
    )
    for name, title in TABLES.items():
        comment = (MAPPINGS / name).read_text("utf-8").split("\n")
        header = next(place for place, line in enumerate(comment) if not line.startswith("#"))
        yield f"## {title}\n\n[{name}](../mappings/{name})"
        yield "\n".join(line[2:].replace("$", "\\$") for line in comment[:header])
        yield table(rows(MAPPINGS / name))


def rules() -> Iterator[str]:
    yield f"# Validation rules\n\n{NOTICE}"
    yield "Findings are grouped under these names. [Validation](validation.md) explains the run."
    for file in sorted(shapes.FOLDER.glob("*.ttl")):
        about: dict[str, dict[str, str]] = defaultdict(dict)
        for quad in ox.parse(path=file):
            if isinstance(quad.subject, ox.NamedNode) and getattr(quad.object, "language", None) != "de":
                about[quad.subject.value][quad.predicate.value.removeprefix(SH)] = getattr(
                    quad.object, "value", ""
                )
        yield f"## {file.stem.title()}\n\n[{file.name}](../shapes/{file.name})"
        yield table(
            [
                {
                    "rule": iri.removeprefix(SHAPE),
                    "severity": "warning" if "severity" in each else "violation",
                    "meaning": each["message"],
                }
                for iri, each in about.items()
                if "message" in each
            ]
        )
    yield "## Records\n\n[checks.tsv](../mappings/checks.tsv). All are warnings, apart from `unreadable`."
    yield table([{"rule": row["rule"], "meaning": row["en"]} for row in rows(MAPPINGS / "checks.tsv")])


def scoring() -> Iterator[str]:
    """Yields docs/matching.md, with the table of rules between its two marks written anew."""
    before, _, rest = Path(__file__).with_name("matching.md").read_text("utf-8").partition(NOTICE)
    needs = {
        0: "",
        match_table.SOME: "with some evidence",
        match_table.STRONG: "with strong evidence",
        match_table.NEVER: "never",
    }
    lines = ["| Rule | Types | Points | Automatic match |", "|---|---|---|---|"]
    for rule in match_table.RULES:
        others = match_table.ALL - rule.kinds
        but = f"all but {' and '.join(sorted(others - {'name'}))}" if others else "all"
        kinds = but if len(others) < len(rule.kinds) else ", ".join(sorted(rule.kinds - {"name"}))
        points = f"{rule.weight:+g}".replace("-", "−") if rule.weight else ""
        lines.append(f"| {rule.test.__doc__} | {kinds} | {points} | {needs[rule.needs]} |")
    yield before + NOTICE
    yield "\n".join(lines)
    yield END + rest.partition(END)[2].rstrip()


def table(rows: list[dict[str, str]]) -> str:
    def cell(column: str, text: str) -> str:
        text = text.replace("|", "\\|")
        return f"`{text}`" if text and column != "meaning" else re.sub(r"([$*])", r"\\\1", text)

    lines = [list(rows[0]), ["---"] * len(rows[0]), *([cell(*item) for item in row.items()] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def pages() -> dict[str, str]:
    writers = {"commands.md": commands, "mapping.md": mapping, "rules.md": rules, "matching.md": scoring}
    return {name: "\n\n".join(page()) + "\n" for name, page in writers.items()}


if __name__ == "__main__":
    for file, text in pages().items():
        Path(__file__).with_name(file).write_text(text, "utf-8")
