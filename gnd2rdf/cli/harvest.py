"""gnd2rdf harvest"""

import sys
import time
from datetime import UTC, datetime
from pathlib import Path

import click

from gnd2rdf.cli import options
from gnd2rdf.cli.load import say_fates
from gnd2rdf.cli.terminal import counted, say, summarize, watched
from gnd2rdf.problems import printable
from gnd2rdf.run.pipeline import Run
from gnd2rdf.run.workers import Workers
from gnd2rdf.store.checkpoints import sync_lock
from gnd2rdf.store.queries import opened
from gnd2rdf.sync.harvesting import LONGEST_GAP, OVERLAP, Harvest, PageFeed
from gnd2rdf.sync.oai import datestamp, moment
from gnd2rdf.sync.requests import Patience, checked_url
from gnd2rdf.write.files import refuse_overwriting


@click.command("harvest")
@options.db("The store to bring up to date.")
@click.option(
    "--url",
    metavar="URL",
    default="https://services.dnb.de/oai/repository",
    help="The OAI-PMH service; by default DNB's.",
)
@click.option(
    "--since", metavar="DATE", help="Begin here, not at the checkpoint: 2026-01-31 or 2026-01-31T12:00:00Z."
)
@click.option(
    "--set",
    "set_name",
    metavar="SET",
    default="authorities",
    help="By default authorities; a part is authorities:person.",
)
@options.patience
@options.report
def command(
    db: Path, url: str, since: str | None, set_name: str, retries: int, timeout: float, report: Path | None
) -> None:
    """Fetch what has changed in the GND into a store, over OAI-PMH.

    \b
      gnd2rdf harvest --db gnd.db --since 2026-09-15
      gnd2rdf harvest --db gnd.db
    """
    started = time.monotonic()
    now = datetime.now(UTC).replace(microsecond=0)
    first = moment(since) if since is not None else None
    if since is not None and not first:
        raise click.BadParameter("write the date as YYYY-MM-DD, such as 2026-01-31", param_hint="--since")
    if first and first > now:
        raise click.BadParameter("give a date in the past", param_hint="--since")
    service = checked_url(url)
    refuse_overwriting([db, report], [])
    patience = Patience(retries, timeout, lambda message: say(printable(message)))
    with (
        opened(db, write=True, create=bool(first)) as store,
        sync_lock(db),
    ):
        run = Run(PageFeed(), Workers(), input_format="marcxml")
        harvest = Harvest(store, service, set_name, patience, run)
        start = harvest.start(first)
        if now - start > LONGEST_GAP + OVERLAP:
            say(
                f"warning: {start:%Y-%m-%d} is more than six months ago, so deletions may be missed; "
                "load a fresh dump"
            )
        try:
            with watched(run, report):
                harvest.harvest(start, now)
        finally:
            summarize(run.summary, f"Harvested {counted(run.summary.records.total(), 'record')}", started)
            say_fates(harvest.fates)
            if harvest.checkpoint:
                say(f"  complete: up to {datestamp(harvest.checkpoint)}")
    sys.exit(1 if run.summary.errors else 0)
