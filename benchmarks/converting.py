"""`convert` against its peers, and against itself."""

import shlex
import shutil
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path

import gnd2rdf
from benchmarks.measuring import GND2RDF, PYTHON, Bench, ratio
from gnd2rdf.rules.ruleset import load_rules

_PEERS = shlex.quote(str(Path(__file__).parent / "peers"))
# rdflib holds the graph in memory.
_RDFLIB_SAMPLE = 6_000
_PICA_RECORDS = 30_000
_TITLE_BASE = "https://example.org/title/"


def convert(file: str, jobs: int = 1, output: str = "out.ttl") -> str:
    return f"{GND2RDF} convert {file} -o {output} --jobs {jobs}"


def against_reading(bench: Bench) -> None:
    iso, xml, prefixed = bench.inputs.iso, bench.inputs.xml, bench.inputs.prefixed_xml
    sides = {
        "convert, ISO 2709": convert(iso),
        "pymarc reading ISO 2709": f"{PYTHON} {_PEERS}/pymarc_reading.py {iso}",
        "convert, MARCXML": convert(xml),
        "pymarc reading MARCXML": f"{PYTHON} {_PEERS}/pymarc_reading.py {xml}",
        "convert, with a prefix": convert(prefixed),
        "pymarc reading with a prefix": f"{PYTHON} {_PEERS}/pymarc_reading.py {prefixed}",
    }
    if shutil.which("yaz-marcdump"):
        sides["yaz-marcdump to MARCXML"] = f"yaz-marcdump -o marcxml {iso} > out.xml"
    times = bench.race(sides)
    ratio("rate against pymarc, ISO 2709", times[1] / times[0], least=2.2)
    ratio("rate against pymarc, MARCXML", times[3] / times[2], least=3)
    ratio("rate against pymarc, with a prefix", times[5] / times[4], least=3)
    if times[6:]:
        ratio("rate against yaz-marcdump", times[6] / times[0])


def against_peers(bench: Bench) -> None:
    sample, iso = bench.inputs.sample(_RDFLIB_SAMPLE), bench.inputs.iso
    ours, theirs = bench.race(
        {
            f"convert, {min(_RDFLIB_SAMPLE, bench.inputs.count):,} records": convert(sample),
            "pymarc and rdflib": f"{PYTHON} {_PEERS}/pymarc_rdflib.py {sample} out.ttl",
        }
    )
    ratio("rate against pymarc and rdflib", theirs / ours, least=10)
    if not shutil.which("catmandu"):
        print("  Catmandu skipped: not installed")
        return
    catmandu = f"catmandu convert MARC to RDF --type NTriples --fix {_PEERS}/gnd.fix < {iso} > out.nt"
    ours, theirs = bench.race({"convert": convert(iso), "Catmandu": catmandu})
    ratio("rate against Catmandu", theirs / ours, least=10)


def two_workers(bench: Bench) -> None:
    for name, file in ("ISO 2709", bench.inputs.iso), ("MARCXML", bench.inputs.xml):
        packed = bench.inputs.gzipped(file)
        alone = convert(packed, 1, "out.ttl.gz")
        one, two, both = bench.race(
            {
                f"{name}, one worker": alone,
                f"{name}, two workers": convert(packed, 2, "out.ttl.gz"),
                f"{name}, two separate runs at once": f"{convert(packed, 1, 'other.ttl.gz')} & {alone}; wait",
            }
        )
        ratio("two workers against one", one / two, least=1.7)
        ratio("what the machine's second core gives", 2 * one / both)


def ten_times(bench: Bench) -> None:
    files = {"once": bench.inputs.iso, "ten times": bench.inputs.tenfold}
    once, tenfold = bench.race(
        {f"{name}, two workers": convert(file, 2, "out.ttl.gz") for name, file in files.items()}
    )
    ratio("time for ten times the input", tenfold / once, most=11)


def one_record(bench: Bench) -> None:
    ours, imports = replace(bench, rounds=7 * bench.rounds).race(
        {
            "convert, one record": f"{GND2RDF} convert {bench.inputs.sample(1)} -o out.ttl",
            "import rdflib, pyshacl, flask": f"{PYTHON} -c 'import rdflib, pyshacl, flask'",
        }
    )
    ratio("time against the imports", ours / imports, most=0.5)


def pica(bench: Bench) -> None:
    """Authority records apart as well, since a title gives far fewer triples for its size."""
    inputs = bench.inputs
    if not inputs.pica:
        print("  skipped: needs --pica")
        return
    records = list(gnd2rdf.read_records(inputs.pica, on_problem=print))
    for name, own in ("authority records", [each for each in records if each.is_authority]), ("all", records):
        own = list(islice(cycle(own), _PICA_RECORDS))
        (inputs.folder / "pica.dat").write_text("".join(f"{each.pica}\n" for each in own), "utf-8")
        files = {
            f"{name}, normalized PICA": "pica.dat",
            "the same in ISO 2709": inputs.written("whole.mrc", map(_whole, own)),
            "only their mapped fields": inputs.written("mapped.mrc", own),
            "the other records": inputs.iso,
        }
        times = bench.race(
            {side: f"{convert(file)} --title-base {_TITLE_BASE}" for side, file in files.items()}
        )
        ours, *theirs = (
            gnd2rdf.convert(inputs.folder / file, inputs.folder / "out.ttl", title_base=_TITLE_BASE).triples
            / seconds
            for file, seconds in zip(files.values(), times, strict=True)
        )
        print(f"  {ours:,.0f} triples a second")
        for side, rate, least in zip(list(files)[1:], theirs, (0.7, 0.7, 0), strict=True):
            ratio(f"rate against {side}", ours / rate, least=least)


def _whole(record: gnd2rdf.Record) -> gnd2rdf.Record:
    """With its untranslated fields as local ones, so that both files hold as much."""
    entries = (each for each in load_rules().pica3_tags.values() if each.is_for_titles != record.is_authority)
    translated = {each.tag for each in entries if each.marc_tag}
    rest = [("999", f"  {content}") for tag, content in record.source_fields if tag not in translated]
    return gnd2rdf.Record(record.leader, [*record.fields, *rest])
