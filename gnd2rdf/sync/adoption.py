"""Takes over a graph that a triplestore's bulk loader has filled from a dump."""

import json
from pathlib import Path
from typing import cast

from gnd2rdf.errors import Gnd2RdfError
from gnd2rdf.rdf.terms import expanded, iri
from gnd2rdf.rules.ruleset import Rules
from gnd2rdf.store.checkpoints import PushState
from gnd2rdf.store.queries import Store
from gnd2rdf.sync.triplestore import Triplestore
from gnd2rdf.write.void import MANIFEST, Manifest, Origin, Sample

_REMEDY = "run `gnd2rdf dump` again, and load that"


def origin_of(folder: Path, store: Store, rules: Rules, profile: str) -> Origin:
    """Raises Gnd2RdfError unless the dump was made from this store, by this profile and mapping."""
    try:
        manifest = cast(Manifest, json.loads((folder / MANIFEST).read_bytes()))
        if "origin" not in manifest or not manifest["origin"]["store"]:
            raise Gnd2RdfError(f"{folder}: was made before dumps named their store; {_REMEDY}")
        origin = manifest["origin"]
        if origin["store"] != store.setting("id") or not 0 <= origin["sequence"] <= store.sequence():
            raise Gnd2RdfError(f"{folder}: is a dump of another store; {_REMEDY}")
        if manifest["profile"] != profile:
            raise Gnd2RdfError(f"{folder}: is in the profile {manifest['profile']}; give that as --profile")
        if origin["mapping"] != rules.fingerprint(profile):
            raise Gnd2RdfError(f"{folder}: was made with other --mappings or an earlier mapping; {_REMEDY}")
        # The IRIs go into queries.
        if not all(iri(each["iri"]) and each.keys() >= {"triples", "modified"} for each in origin["samples"]):
            raise ValueError
    except FileNotFoundError:
        raise Gnd2RdfError(
            f"{folder}: has no {MANIFEST}; give the folder that `gnd2rdf dump` wrote"
        ) from None
    except (ValueError, TypeError, KeyError, AttributeError):
        raise Gnd2RdfError(f"{folder / MANIFEST}: is damaged; {_REMEDY}") from None
    return origin


def adopted(origin: Origin, triplestore: Triplestore, profile: str) -> PushState:
    """The checkpoint for a graph that holds the dump. Raises Gnd2RdfError if a sample differs."""
    for sample in origin["samples"]:
        if fault := _fault(sample, triplestore):
            raise Gnd2RdfError(
                f"<{triplestore.graph}> does not hold this dump: {fault}. "
                "Load all its files, once, into that graph while it is empty"
            )
    return PushState(profile, origin["mapping"], origin["sequence"])


def _fault(sample: Sample, triplestore: Triplestore) -> str:
    subject = expanded(iri(sample["iri"]) or "")

    def values(node: str, predicate: str) -> list[str]:
        variable = predicate if predicate == "?p" else "?o"
        pattern = f"GRAPH <{triplestore.graph}> {{ <{node}> {predicate} ?o }}"
        return list(triplestore.select(f"SELECT {variable} WHERE {{ {pattern} }}"))

    if (count := len(values(subject, "?p"))) != sample["triples"]:
        return f"it has {count} triples about <{subject}>, not {sample['triples']}"
    times = values(f"{subject}/about", f"<{expanded('dcterms:modified')}>") if sample["modified"] else []
    is_same = [each[:19].replace(" ", "T") for each in times] == [sample["modified"]]
    return "" if is_same or not sample["modified"] else f"it has another revision of <{subject}>"
