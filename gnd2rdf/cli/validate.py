"""gnd2rdf validate"""

import sys
import time
from pathlib import Path

import click

from gnd2rdf.cli import options
from gnd2rdf.cli.terminal import counted, listed, say
from gnd2rdf.read.detection import ALL_SYNTAXES
from gnd2rdf.read.sources import Inputs
from gnd2rdf.rules.ruleset import Rules
from gnd2rdf.run.batch_mapping import MappingOptions
from gnd2rdf.run.pipeline import Run
from gnd2rdf.write.files import refuse_overwriting


@click.command("validate")
@options.inputs
@options.input_format_among(ALL_SYNTAXES)
@options.profile
@options.mappings
@options.title_base
@options.link_store
@options.validation
@options.jobs
@options.scheduler
@click.option(
    "--report",
    type=options.FILE,
    help="Write every finding to this .csv, .jsonl or .ttl file, or a page to .html.",
)
def command(
    inputs: tuple[str, ...],
    input_format: str | None,
    profile: str,
    rules: Rules,
    title_base: str,
    db: Path | None,
    shapes: tuple[Path, ...],
    engine: str | None,
    language: str,
    jobs: int,
    scheduler: str | None,
    report: Path | None,
) -> None:
    """Check records or RDF against the shapes and the cataloguing rules.

    \b
      gnd2rdf validate authorities.mrc.gz --report findings.html
    """
    from gnd2rdf.cli.findings_display import collected, prepared, verdict
    from gnd2rdf.run.validation import validate
    from gnd2rdf.validate.grouping import FindingGroups

    started = time.monotonic()
    files = Inputs(inputs)
    refuse_overwriting([report], [*files.in_use, *filter(None, [db, *shapes])])
    validation = prepared(engine, shapes, rules)
    groups = FindingGroups()
    with options.workers(jobs, scheduler) as workers:
        run = Run(files, workers, MappingOptions(profile, title_base, rules), input_format, takes_rdf=True)
        with options.linking(run, db), collected(run, groups, report, language) as on_finding:
            validate(run, validation, on_finding)
    records = run.summary.records
    seconds = time.monotonic() - started
    say(f"Validated {counted(records.total(), 'record')} in {seconds:.1f} s: {verdict(groups)}")
    if records:
        say(f"  records:  {listed(records)}")
    sys.exit(1 if groups.severities["violation"] else 0)
