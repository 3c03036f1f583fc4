"""The cost of a push, by the size of the change and by the size of the store."""

import shlex
import shutil
import sysconfig
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import count, islice
from statistics import median

from benchmarks.measuring import GND2RDF, Bench, free_port, ratio
from benchmarks.publishing import load
from gnd2rdf import Record, read_records

_CHANGES = (40, 400)


def pushing(bench: Bench) -> None:
    oxigraph = shutil.which("oxigraph", path=sysconfig.get_path("scripts"))
    if not oxigraph:
        print("  skipped: needs oxigraph")
        return
    inputs = bench.inputs
    files = {"a tenth": inputs.sample(max(1, inputs.count // 10)), "all": inputs.iso}
    with ExitStack() as stack:
        pushes = {}
        for name, file in files.items():
            port = free_port()
            command = f"{shlex.quote(oxigraph)} serve --location oxigraph-{port} --bind 127.0.0.1:{port}"
            url = stack.enter_context(bench.server(command, port))
            bench.run(load(file, f"{file}.db"))
            pushes[name] = f"{GND2RDF} push --db {file}.db --endpoint {url}/update"
            print(f"  {f'first push of {name}, one run':42} {bench.run(pushes[name])[0]:7.2f} s")
        years = count(2100)
        for size in _CHANGES:
            times: dict[str, list[float]] = {name: [] for name in files}
            for name in list(files) * bench.rounds:
                records = islice(read_records(inputs.folder / files["a tenth"]), size)
                changes = inputs.written("changes.mrc", _revised(records, next(years)))
                bench.run(f"{GND2RDF} load {changes} --db {files[name]}.db")
                times[name].append(bench.run(pushes[name])[0])
            small, large = map(median, times.values())
            print(f"  {f'{size} changes':42} {small:7.2f} s, in ten times the store {large:.2f} s")
            ratio("time in ten times the store", large / small)


def _revised(records: Iterator[Record], year: int) -> Iterator[Record]:
    for record in records:
        fields = [field for field in record.fields if field[0] != "005"]
        yield Record(record.leader, [("005", f"{year}0101000000.0"), *fields])
