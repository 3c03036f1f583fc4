"""The routes about the data as a whole: the start page, the dumps, VoID and health."""

import json
from typing import cast

from flask import Blueprint, Response, abort, jsonify, render_template, send_from_directory

from gnd2rdf.errors import Gnd2RdfError
from gnd2rdf.run.dumping import BEACON, SUMS, VOID
from gnd2rdf.write.void import MANIFEST, Manifest, Subset, site_address, void

from .site import base_url, site, store

routes = Blueprint("dataset", __name__)

_COMPANIONS = {SUMS: "text/plain", BEACON: "text/plain", VOID: "text/turtle", MANIFEST: "application/json"}


@routes.get("/")
def start() -> str:
    return render_template(
        "start.html",
        counts=store().counts(),
        example=store().fullest_entity(),
        base_url=base_url(),
        manifest=_manifest(),
        companions=_COMPANIONS,
    )


@routes.get("/dumps/")
def dumps() -> str:
    return render_template("dumps.html", manifest=_manifest(), companions=_COMPANIONS)


@routes.get("/dumps/<name>")
def dump_file(name: str) -> Response:
    """Only what `dump` wrote, whatever else lies in the folder."""
    manifest, folder = _manifest(), site().dumps
    if not manifest or not folder:
        abort(404)
    if name not in _COMPANIONS and all(
        name != file["name"] for each in manifest["subsets"].values() for file in each["files"]
    ):
        abort(404)
    response = send_from_directory(folder, name, mimetype=_COMPANIONS.get(name, "application/gzip"))
    response.accept_ranges = "bytes"
    return response


@routes.get("/.well-known/void")
def description() -> Response:
    """Of the dumps if there are any, else of the store."""
    subsets = {
        kind: Subset(records=count, triples=None, files=[]) for kind, count in store().counts().items()
    }
    manifest = _manifest() or Manifest(
        modified=store().modified().isoformat(), profile=site().profile, subsets=subsets
    )
    try:
        return Response(void(manifest, site_address(base_url())), mimetype="text/turtle")
    except Gnd2RdfError:  # the Host header is the client's text
        abort(400)


@routes.get("/health")
def health() -> Response:
    return jsonify(
        status="ok", records=sum(store().counts().values()), modified=store().modified().isoformat()
    )


def _manifest() -> Manifest | None:
    folder = site().dumps
    try:
        return cast(Manifest, json.loads((folder / MANIFEST).read_bytes())) if folder else None
    except FileNotFoundError:
        return None
