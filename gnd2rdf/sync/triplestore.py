"""A named graph in a triplestore, over SPARQL 1.1 Update and the Graph Store Protocol."""

import re
from collections.abc import Sequence

import httpx

from gnd2rdf.errors import Gnd2RdfError
from gnd2rdf.rdf.description import Description
from gnd2rdf.sync import updates
from gnd2rdf.sync.credentials import Credentials
from gnd2rdf.sync.requests import NoReplyError, PassingError, Patience, shown
from gnd2rdf.write.formats import FORMATS

# From the path of the update URL to that of the graph store.
_GRAPH_STORES = [
    (r"^/update$", "/store"),  # Oxigraph
    (r"/update$", "/data"),  # Fuseki
    (r"(/repositories/[^/]+)/statements$", r"\1/rdf-graphs/service"),  # GraphDB
    (r"^/sparql$|/sparql(-auth)$", r"/sparql-graph-crud\1"),  # Virtuoso
]
# Some parsers expand \u before they read the string, which would let text end it.
_CODE_POINT = re.compile(r"\\[uU]")


def graph_store_of(endpoint: httpx.URL) -> httpx.URL:
    for pattern, replacement in _GRAPH_STORES:
        path, found = re.subn(pattern, replacement, endpoint.path.rstrip("/"))
        if found:
            return endpoint.copy_with(path=path)
    raise Gnd2RdfError(
        f"{shown(endpoint)}: is no update URL that gnd2rdf knows. Most end in /update; "
        "for another kind, name its graph store with --graph-store"
    )


class Triplestore:
    def __init__(
        self,
        client: httpx.Client,
        endpoint: httpx.URL,
        graph_store: httpx.URL,
        graph: str,
        patience: Patience,
    ) -> None:
        self._client = client
        self._endpoint = endpoint
        self._graph_store = graph_store.copy_merge_params({"graph": graph})
        self._graph = graph
        self._patience = patience
        self._credentials = {url: Credentials(url.host) for url in (endpoint, self._graph_store)}
        self._is_virtuoso = "sparql-graph-crud" in graph_store.path

    def replace(self, descriptions: Sequence[Description], in_bulk: bool) -> None:
        """Always deletes first, so that doing it twice is the same as doing it once."""
        if self._is_virtuoso:  # which refuses blank nodes in INSERT DATA
            for update in updates.virtuoso_deletions(descriptions, self._graph):
                self._update(update)
        elif in_bulk or _CODE_POINT.search(update := updates.replacement(descriptions, self._graph)):
            self._update(updates.deletion(descriptions, self._graph))
        else:
            self._update(update)
            return
        self._post(self._graph_store, FORMATS["ttl"].document(descriptions), "text/turtle")

    def _update(self, update: str) -> None:
        self._post(self._endpoint, update, "application/sparql-update")

    def _post(self, url: httpx.URL, text: str, media_type: str) -> None:
        credentials = self._credentials[url]
        options = {"content": text.encode(), "headers": {"Content-Type": media_type}, "auth": credentials}
        try:
            reply = self._patience.request(self._client, "POST", url, **options)
        except NoReplyError as error:
            # Sent again now, the batch could land twice.
            raise Gnd2RdfError(
                f"{error}; push again when the triplestore is idle, or raise --timeout"
            ) from None
        if reply.status // 100 == 2:
            return
        answer = " ".join(
            re.sub(r"<[^>:]*>", " ", credentials.hidden(reply.body.decode(errors="replace"))).split()
        )[:500]
        message = f'{shown(url)}: HTTP {reply.status}: "{answer}"'
        if reply.status in (408, 429, 502, 503, 504):
            raise PassingError(message, reply.retry_after)
        if reply.status in (401, 403):
            message += "; check GND2RDF_USER and GND2RDF_PASSWORD, GND2RDF_TOKEN, or .netrc"
        raise Gnd2RdfError(message)
