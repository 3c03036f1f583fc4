"""Options that several commands share, so that they stay alike."""

from pathlib import Path

import click

from gnd2rdf.map.profiles import DEFAULT_PROFILE, PROFILE_NAMES
from gnd2rdf.read.formats import SYNTAXES
from gnd2rdf.run.workers import all_cores

FILE = click.Path(dir_okay=False, readable=False, path_type=Path)

inputs = click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
input_format = click.option(
    "--from",
    "input_format",
    type=click.Choice(list(SYNTAXES)),
    metavar="FORMAT",
    help=f"The input format, if its content does not tell: {', '.join(sorted(SYNTAXES))}.",
)
profile = click.option(
    "--profile",
    type=click.Choice(PROFILE_NAMES),
    default=DEFAULT_PROFILE,
    help="gndo (the default) is true to the ontology; dnb is a drop-in for DNB's own RDF.",
)
jobs = click.option(
    "-j",
    "--jobs",
    type=click.IntRange(1, 256),
    default=all_cores,
    metavar="N",
    help="Worker processes; by default one for each core.",
)
report = click.option("--report", type=FILE, help="Write every problem to this .csv or .jsonl file.")
title_base = click.option(
    "--title-base",
    metavar="IRI",
    default="",
    help="What to put before the number of a title from another catalogue than DNB's.",
)
