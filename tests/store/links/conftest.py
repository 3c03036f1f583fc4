"""A store of three persons, without and with links from outside."""

import shutil
from pathlib import Path

import pytest
from outside_links import ANNA, BERTA, CLARA, FACTS, in_lines, link, person
from support import (
    loaded,
)


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    folder = tmp_path_factory.mktemp("links")
    own = ["024 7 $aQ33$2wikidata", "024 7 $a333$2viaf"]
    records = (
        person(ANNA, "Ahorn, Anna") + person(BERTA, "Birke, Berta") + person(CLARA, "Ceder, Clara", *own)
    )
    loaded(folder / "plain.db", records)
    shutil.copy(folder / "plain.db", folder / "linked.db")
    link(folder / "linked.db", in_lines(*FACTS))
    return folder


@pytest.fixture
def db(stores, tmp_path):
    return Path(shutil.copy(stores / "plain.db", tmp_path / "gnd.db"))


@pytest.fixture
def linked(stores, tmp_path):
    return Path(shutil.copy(stores / "linked.db", tmp_path / "gnd.db"))
