"""Options that several commands share, so that they stay alike."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from gnd2rdf.map.profiles import DEFAULT_PROFILE, PROFILE_NAMES
from gnd2rdf.read.formats import SYNTAXES
from gnd2rdf.run.pipeline import Run
from gnd2rdf.run.workers import Workers, all_cores
from gnd2rdf.validate.findings import ENGINE_NAMES, LANGUAGES

Command = Callable[..., Any]

FILE = click.Path(dir_okay=False, readable=False, path_type=Path)

inputs = click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)


def input_format_among(names: Iterable[str]) -> Callable[[Command], Command]:
    choices = sorted(names)
    text = f"The input format, if its content does not tell: {', '.join(choices)}."
    return click.option("--from", "input_format", type=click.Choice(choices), metavar="FORMAT", help=text)


def db(text: str, required: bool = True) -> Callable[[Command], Command]:
    return click.option("--db", type=FILE, required=required, help=text)


@contextmanager
def linking(run: Run, store: Path | None) -> Iterator[None]:
    """Let a run look IDNs up in the store that `link_store` names."""
    if not store:
        yield
        return
    from gnd2rdf.store.queries import opened

    with opened(store) as found:
        run.known_numbers = found.numbers
        yield


def workers(jobs: int, scheduler: str | None) -> Workers:
    if scheduler is None:
        return Workers(jobs)
    from gnd2rdf.run.cluster import Cluster

    return Cluster(scheduler)


def patience(command: Command) -> Command:
    timeout = click.option(
        "--timeout",
        type=click.FloatRange(0, 86400, min_open=True),
        metavar="SECONDS",
        default=300,
        help="How long to wait for a reply; by default 300.",
    )
    retries = click.option(
        "--retries",
        type=click.IntRange(0, 100),
        metavar="N",
        default=5,
        help="How often to try a request again; by default 5.",
    )
    return retries(timeout(command))


def validation(command: Command) -> Command:
    languages = click.Choice(LANGUAGES)
    engines = click.Choice(ENGINE_NAMES)
    for option in (
        click.option("--language", type=languages, default="en", help="The language of the findings."),
        click.option(
            "--engine", type=engines, help="The SHACL engine; by default native, where it is installed."
        ),
        click.option(
            "--shapes", type=FILE, multiple=True, help="Your own shapes, to check besides ours. Repeatable."
        ),
    ):
        command = option(command)
    return command


link_store = db("A store in which to look up links that have only an IDN.", required=False)
input_format = input_format_among(SYNTAXES)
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
scheduler = click.option(
    "--scheduler",
    metavar="ADDRESS",
    help="Work on this Dask cluster, such as tcp://head:8786, not in --jobs.",
)
report = click.option("--report", type=FILE, help="Write every problem to this .csv or .jsonl file.")
title_base = click.option(
    "--title-base",
    metavar="IRI",
    default="",
    help="What to put before the number of a title from another catalogue than DNB's.",
)
