"""Search, as a page and as JSON."""

import math
import re
from collections import Counter
from typing import NamedTuple

from flask import Blueprint, Response, abort, jsonify, make_response, render_template, request, url_for

from gnd2rdf.errors import DamagedRecordError
from gnd2rdf.map.headings import full_heading
from gnd2rdf.numbers import GND, NUMBER
from gnd2rdf.rdf.terms import readable
from gnd2rdf.record import Field, subfield_test
from gnd2rdf.store.indexing import SEARCHABLE
from gnd2rdf.store.queries import Entity
from gnd2rdf.store.search import LONGEST_QUERY, MOST_HITS, Hits

from .entity_routes import see
from .negotiation import wants_json
from .site import base_url, page_number, site, store, wording

routes = Blueprint("search", __name__)

_PAGE_SIZE = 20
_NUMBER_OR_URI = re.compile(
    rf"(?:<?https?://\S*/gnd/|\(DE-588\)\s*|(?i:gnd)[/: ]\s*)?({NUMBER})(?:[/.>]\S*)?"
)
# An occupation, a creator, a seat or a broader term says best which namesake this is.
_is_distinctive = subfield_test("4", "ber[cu]|aut1|kom1|kue1|ort[av]|ob(?:al|ge|in|pa)")


class _Results(NamedTuple):
    query: str
    kind: str | None
    page: int
    hits: Hits
    entities: list[Entity]

    @property
    def pages(self) -> int:
        return math.ceil(len(self.hits.ids) / _PAGE_SIZE)


@routes.get("/search")
def page() -> Response:
    """The search page. A GND number leads straight to its entity."""
    if wants_json():
        response = as_json()
    elif (entity := _by_number(_query())) and "type" not in request.args:
        response = see(url_for("entities.document", number=entity.key, suffix="html"), 303)
    else:
        results = _results()
        hints = list(map(_hint, results.entities))
        response = make_response(
            render_template("search.html", results=results, hints=hints, kinds=SEARCHABLE, most=MOST_HITS)
        )
    response.vary.add("Accept")
    return response


@routes.get("/search.json")
def as_json() -> Response:
    """The same search for programs."""
    results = _results()
    return jsonify(
        query=results.query,
        page=results.page,
        pages=results.pages,
        total=len(results.hits.ids),
        more=results.hits.is_cut,
        types=results.hits.counts,
        results=[
            {
                "number": each.key,
                "iri": GND + each.key,
                "url": f"{base_url()}/gnd/{each.key}",
                "label": each.label,
                "type": each.kind,
                "dates": each.dates,
                "hint": _hint(each),
            }
            for each in results.entities
        ],
    )


def _query() -> str:
    query = request.args.get("q", "").strip()
    if len(query) > LONGEST_QUERY:
        abort(400, wording().text("too long", LONGEST_QUERY))
    return query


def _results() -> _Results:
    query, kind, number = _query(), request.args.get("type") or None, page_number(MOST_HITS // _PAGE_SIZE)
    if kind and kind not in SEARCHABLE:
        abort(400, wording().text("no type", ", ".join(SEARCHABLE)))
    entity = _by_number(query)
    if entity and entity.kind in ([kind] if kind else SEARCHABLE):
        hits = Hits([entity.id], Counter([entity.kind]), False)
    else:
        hits = store().search(query, kind)
    return _Results(
        query, kind, number, hits, store().entities(hits.ids[(number - 1) * _PAGE_SIZE :][:_PAGE_SIZE])
    )


def _by_number(query: str) -> Entity | None:
    found = _NUMBER_OR_URI.fullmatch(query)
    return store().follow(found[1].upper())[1] if found else None


def _hint(entity: Entity) -> str:
    try:
        fields = store().stored(entity).record(site().rules).fields
    except DamagedRecordError:  # its own page reports that
        return ""
    distinctive = [
        Field(tag, content) for tag, content in fields if tag[:1] == "5" and _is_distinctive(content)
    ]
    return " · ".join(
        filter(None, (readable(full_heading(each, site().rules)[0]) for each in distinctive[:3]))
    )
