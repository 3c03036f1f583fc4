"""Debian's OpenRefine, driven by its commands. None of its pages is loaded, since they call other hosts."""

import csv
import io
import json
import os
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import httpx
import pytest
from servers import free_ports

HOME = Path("/usr/share/openrefine")
pytestmark = pytest.mark.skipif(not HOME.is_dir(), reason="OpenRefine is not installed")

LIST = """name,born
Johann Wolfgang Goethe,1749
Charlotte von Stein,1742
Friedrich Schiller,1859
F. Schiller,1759
"""
ENGINE = {"facets": [], "mode": "row-based"}


@pytest.fixture(scope="module")
def refine(tmp_path_factory):
    folder, (port,) = tmp_path_factory.mktemp("refine"), free_ports(1)
    command = ["./refine", "-i", "127.0.0.1", "-p", str(port), "-d", folder, "-x", "refine.headless=true"]
    plain = {name: value for name, value in os.environ.items() if "proxy" not in name.lower()}
    with (
        (folder / "log").open("w") as log,
        subprocess.Popen(
            command, cwd=HOME, stdout=log, stderr=log, env=plain, start_new_session=True
        ) as server,
        httpx.Client(
            base_url=f"http://127.0.0.1:{port}/command/core/", timeout=120, trust_env=False
        ) as client,
    ):
        try:
            while "csrf_token" not in client.params:
                assert server.poll() is None, (folder / "log").read_text()
                with suppress(httpx.TransportError, ValueError):
                    client.params = {"csrf_token": client.get("get-csrf-token").json()["token"]}
                time.sleep(0.3)
            yield client
        finally:
            os.killpg(server.pid, signal.SIGKILL)


def test_guessing_types_reconciling_with_dates_and_extending(refine, address):
    created = refine.post(
        "create-project-from-upload", files={"file": ("a.csv", LIST)}, data={"format": "text/line-based/*sv"}
    )
    refine.params = refine.params.set("project", httpx.URL(created.headers["Location"]).params["project"])
    service = f"{address}/reconcile"
    manifest = httpx.get(service).json()
    spaces = {key: manifest[key] for key in ("identifierSpace", "schemaSpace")}

    def apply(**operation):
        refine.post(
            "apply-operations", data={"operations": json.dumps([{"engineConfig": ENGINE, **operation}])}
        )
        while refine.get("get-processes").json()["processes"]:
            time.sleep(0.2)

    guessed = refine.post("guess-types-of-column", data={"columnName": "name", "service": service}).json()
    assert "Person" in [each["id"] for each in guessed["types"][:3]]
    details = [{"column": "born", "propertyName": "Date of birth", "propertyID": "dateOfBirth"}]
    settings = {
        "type": {"id": "Person", "name": "Persons"},
        "autoMatch": True,
        "columnDetails": details,
        "limit": 0,
    }
    apply(
        op="core/recon",
        columnName="name",
        config={"mode": "standard-service", "service": service, **spaces, **settings},
    )
    properties = [{"id": each, "name": each} for each in ("wikidata", "dateOfDeath", "placeOfDeath")]
    apply(
        op="core/extend-reconciled-data",
        baseColumnName="name",
        endpoint=service,
        columnInsertIndex=1,
        extension={"properties": properties},
        **spaces,
    )
    exported = refine.post("export-rows", data={"format": "csv", "engine": json.dumps(ENGINE)})
    goethe, stein, wrong, schiller = list(csv.reader(io.StringIO(exported.content.decode())))[1:]
    assert goethe[1:] == ["Q5879", "1832-03-22", "Weimar", "1749"]
    assert stein[2:] == ["1827-01-06", "Weimar", "1742"]
    assert wrong == ["Friedrich Schiller", "", "", "", "1859"]
    assert schiller[0].startswith("Schiller, Friedrich (1759")
