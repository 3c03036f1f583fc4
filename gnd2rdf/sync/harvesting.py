"""Harvests a span of time into the store, window by window."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import partial

import httpx

from gnd2rdf.errors import Gnd2RdfError
from gnd2rdf.map.lifecycle import DELETION, REDIRECT
from gnd2rdf.read.packing import Source
from gnd2rdf.run.loading import load
from gnd2rdf.run.pipeline import Run
from gnd2rdf.store.checkpoints import harvested_until, save_harvest
from gnd2rdf.store.queries import Store
from gnd2rdf.sync.oai import TokenExpiredError, TooManyHitsError, datestamp, fetch_page, with_deletions
from gnd2rdf.sync.requests import Patience

# DNB keeps redirects and deletions in its service for at least this long.
LONGEST_GAP = timedelta(days=183)
# A change can become visible some time after its datestamp.
OVERLAP = timedelta(hours=1)

_SECOND = timedelta(seconds=1)


@dataclass(frozen=True)
class PageFeed:
    """One page of a reply, in the place of a run's files."""

    name: str = ""
    body: bytes = b""
    regular_files = ()
    size = None
    consumed = 0

    def sources(self) -> Iterator[Source]:
        yield Source(self.name, iter([self.body]))


@dataclass
class Harvest:
    store: Store
    url: httpx.URL
    set_name: str
    patience: Patience
    # Reports problems and progress, and sums them up.
    run: Run
    fates: Counter[str] = field(default_factory=Counter)

    @property
    def _source(self) -> str:
        return f"{self.url} {self.set_name}"

    @property
    def checkpoint(self) -> datetime | None:
        return harvested_until(self.store, self._source)

    def start(self, since: datetime | None) -> datetime:
        if since:
            return since
        if not self.checkpoint:
            raise Gnd2RdfError(
                "this store has no checkpoint for that service; give the date of its dump as --since"
            )
        return self.checkpoint - OVERLAP

    def harvest(self, start: datetime, end: datetime) -> None:
        size = end - start
        expiries = 0
        with self.patience.client() as client:
            while start <= end:
                until = min(start + size, end)
                try:
                    reached = self._window(client, start, until)
                except (TooManyHitsError, TokenExpiredError) as error:
                    # A smaller window also takes less time, so its tokens are less likely to expire.
                    expiries += isinstance(error, TokenExpiredError)
                    if expiries > self.patience.retries or (
                        until == start and isinstance(error, TooManyHitsError)
                    ):
                        raise
                    size = (until - start) // (2 * _SECOND) * _SECOND
                    continue
                save_harvest(self.store, self._source, max(reached, self.checkpoint or reached))
                start, size, expiries = until + _SECOND, 2 * (until - start) + _SECOND, 0

    def _window(self, client: httpx.Client, start: datetime, until: datetime) -> datetime:
        """Store all pages of a window. Returns the time up to which that is everything."""
        arguments = {
            "metadataPrefix": "MARC21-xml",
            "set": self.set_name,
            "from": datestamp(start),
            "until": datestamp(until),
        }
        tokens: set[str] = set()
        while True:
            page = self.patience.retried(partial(fetch_page, client, self.url, arguments, self.patience), 0.5)
            if page.date and start <= page.date < until:  # our clock is ahead of the server's
                until = page.date
            if page.body:
                body = with_deletions(page.body, self._living_number)
                feed = PageFeed(f"page {len(tokens) + 1} from {datestamp(start)}", body)
                self.fates += load(replace(self.run, inputs=feed), self.store)
            if not page.token:
                return until
            if page.token in tokens:
                raise TokenExpiredError(f"{self.url}: the service repeats a resumption token")
            tokens.add(page.token)
            arguments = {"resumptionToken": page.token}

    def _living_number(self, idn: str) -> str:
        """A redirect is kept when the service drops its record: the old number still leads somewhere."""
        entity = self.store.entity(self.store.numbers([idn]).get(idn, ""))
        return entity.key if entity and entity.kind not in (REDIRECT, DELETION) else ""
