"""gnd2rdf push"""

import sys
import time
from contextlib import nullcontext
from pathlib import Path

import click

from gnd2rdf.cli import options
from gnd2rdf.cli.terminal import counted, counting_bar, say
from gnd2rdf.problems import printable
from gnd2rdf.store.checkpoints import sync_lock
from gnd2rdf.store.queries import opened
from gnd2rdf.sync.pushing import Push
from gnd2rdf.sync.requests import Patience, checked_url
from gnd2rdf.sync.triplestore import Triplestore, graph_store_of
from gnd2rdf.sync.updates import replacement
from gnd2rdf.write.formats import DEFAULT_GRAPH, graph_name


@click.command("push")
@options.db("The store.")
@click.option("--endpoint", metavar="URL", required=True, help="The triplestore's SPARQL update URL.")
@click.option(
    "--graph", metavar="IRI", default=DEFAULT_GRAPH, help=f"The named graph; by default {DEFAULT_GRAPH}."
)
@click.option(
    "--graph-store", metavar="URL", help="The URL of the Graph Store Protocol, if it cannot be derived."
)
@options.profile
@click.option(
    "--reload", is_flag=True, help="Send every record again, as after a change of profile or mapping."
)
@click.option("--dry-run", is_flag=True, help="Print the updates, and send nothing.")
@options.patience
def command(
    db: Path,
    endpoint: str,
    graph: str,
    graph_store: str | None,
    profile: str,
    reload: bool,
    dry_run: bool,
    retries: int,
    timeout: float,
) -> None:
    """Load a triplestore from a store; later runs send only what has changed.

    Secrets come from GND2RDF_USER and GND2RDF_PASSWORD, from GND2RDF_TOKEN, or from .netrc.

    \b
      gnd2rdf push --db gnd.db --endpoint http://localhost:7878/update
    """
    started = time.monotonic()
    update_url = checked_url(endpoint)
    patience = Patience(retries, timeout, lambda message: say(printable(message)))
    lock = nullcontext() if dry_run else sync_lock(db)
    with opened(db, write=not dry_run) as store, lock:
        push = Push.resumed(store, str(update_url).rstrip("/"), graph_name(graph), profile, reload)
        total = store.count_changes(push.state.sequence)
        if dry_run:
            for _, descriptions in push.batches():
                sys.stdout.buffer.write(f"{replacement(descriptions, graph)} ;\n".encode())
            sys.stdout.buffer.flush()
            say(f"Would push {counted(total, 'record')} to <{graph}>")
            return
        store_url = checked_url(graph_store) if graph_store else graph_store_of(update_url)
        with patience.client() as client, counting_bar(total) as advance:
            sent = push.send(Triplestore(client, update_url, store_url, graph, patience), patience, advance)
    say(f"Pushed {counted(sent, 'record')} to <{graph}> in {time.monotonic() - started:.1f} s")
