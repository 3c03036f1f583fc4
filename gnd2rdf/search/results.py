"""Collects the first hits of a search for a page, with the counts of all its hits."""

from collections.abc import Sequence
from functools import cached_property
from itertools import islice

from gnd2rdf.errors import TranslatableError
from gnd2rdf.query.filters import Filter
from gnd2rdf.rules.ruleset import Rules
from gnd2rdf.rules.schemas import ENTITY_KINDS
from gnd2rdf.search.counts import MAX_TOTALLED, Count, Sample
from gnd2rdf.search.facets import FacetValue, facets
from gnd2rdf.search.hits import Hit, Search, in_order
from gnd2rdf.store.formats import Feature
from gnd2rdf.store.queries import Store

MAX_HITS = 1000


class Results:
    """The first hits of a search, and the counts of all. The site lists no more than MAX_HITS."""

    def __init__(
        self,
        store: Store,
        rules: Rules,
        text: str,
        filters: Sequence[Filter],
        sort: str = "",
        limit: int = MAX_HITS,
    ) -> None:
        """Reads up to `limit` hits. Raises QueryError if they are to be sorted, and are too many for that."""
        self.store = store
        self.rules = rules
        self.text = text
        self.filters = filters
        self.sort = sort
        self._search = Search(store, rules, text, filters)
        rest = self._search.hits()
        found = list(islice(rest, (MAX_TOTALLED if sort else limit) + 1))
        if len(found) > MAX_TOTALLED:
            raise TranslatableError("the site sorts up to {} results; add a filter", MAX_TOTALLED)
        # Similar hits, and those in a store of format 1, can only be counted by reading them.
        must_read = not store.supports(Feature.FULL_SEARCH) or any(hit.is_similar for hit in found)
        if must_read:
            found += islice(rest, max(0, MAX_HITS + 1 - len(found)))
        self.hits: list[Hit] = list(islice(in_order(store, found, sort), limit))
        self._read = found if must_read or len(found) <= limit else None

    @property
    def listed(self) -> int:
        """How many hits the site lists, on all its pages."""
        return min(self.sample.total.number, MAX_HITS)

    @property
    def is_cut(self) -> bool:
        """Whether there are more hits than the site lists."""
        return (self.sample.total.number if self._read is None else len(self._read)) > MAX_HITS

    @cached_property
    def sample(self) -> Sample:
        """The hits that counts are based on, and their total. A store of format 1 counts the listed ones."""
        if self._read is not None:
            ranks = [hit.rank for hit in self._read[:MAX_HITS]]
            return Sample(ranks, Count(len(ranks)))
        kinds = self._only_kinds(self.filters)
        return self._search.sample(sum(self.store.counts()[kind] for kind in kinds) if kinds else None)

    @cached_property
    def types(self) -> tuple[dict[str, Count], bool]:
        """The number of hits of each entity type, ignoring a type filter; and whether there are many."""
        others = [each for each in self.filters if each.name != "type"]
        if len(others) == len(self.filters):
            return self.sample.kinds(), self.is_cut
        if not others and not self.text:
            counts = self.store.counts()
            return {kind: Count(counts[kind]) for kind in ENTITY_KINDS if counts[kind]}, False
        wider = Results(self.store, self.rules, self.text, others, limit=0)
        own = self.sample.kinds()
        # This search has the better count for its own kind, unless it asks for only some classes of that.
        if self._kinds(self.filters) and len(own) == 1:
            return wider.types[0] | dict.fromkeys(own, self.sample.total), wider.is_cut
        return own | wider.types[0], wider.is_cut

    @cached_property
    def facets(self) -> dict[str, list[FacetValue]]:
        """The facets, by the name of their filter. There are none in a store that lacks the full search."""
        return facets(self.store, self.rules, self.sample) if self.store.supports(Feature.FULL_SEARCH) else {}

    def _only_kinds(self, filters: Sequence[Filter]) -> set[str]:
        """Returns the kinds that are asked for, if the search asks for nothing else."""
        return self._kinds(filters) if not self.text and len(filters) == 1 else set()

    def _kinds(self, filters: Sequence[Filter]) -> set[str]:
        """Returns the kinds in the type filter. It is empty unless there is one that takes whole kinds."""
        types = [each for each in filters if each.name == "type"]
        return set(types[0].kinds) if len(types) == 1 else set()
