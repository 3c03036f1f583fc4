"""Harvesting from an OAI-PMH service of our own, which has every fault that one is known to have."""

import re
import time
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from urllib.parse import parse_qsl, urlsplit

import pytest
from servers import scripted
from support import DATA, as_marcxml, dumped, facts, loaded, mrk_text, needs_shared, record, run

from gnd2rdf.errors import Gnd2RdfError
from gnd2rdf.sync.requests import PassingError, Patience, Reply

NOW = datetime.now(UTC).replace(microsecond=0)
START = NOW - timedelta(days=2)
HTML = b"<!DOCTYPE html><html><body>Wartungsarbeiten</body></html>"


def stamp(moment):
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}"


def envelope(content):
    return (
        '<?xml version="1.0" encoding="UTF-8"?><OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">'
        f"<responseDate>{stamp(datetime.now(UTC))}</responseDate><request/>{content}</OAI-PMH>"
    ).encode()


def error(code):
    return 200, {}, envelope(f'<error code="{code}">so it is</error>')


def item(moment, *lines, number, **options):
    source = record(f"001 {number}", f"005 {moment:%Y%m%d%H%M%S}.0", *lines, number=number, **options)
    marc = as_marcxml(source).decode().replace("<record", '<record xmlns="http://www.loc.gov/MARC21/slim"')
    return moment, f"<record><header>{header(moment, number)}</header><metadata>{marc}</metadata></record>"


def header(moment, idn):
    return f"<identifier>oai:dnb.de/authorities/{idn}</identifier><datestamp>{stamp(moment)}</datestamp>"


def deleted_header(moment, idn):
    return moment, f'<record><header status="deleted">{header(moment, idn)}</header></record>'


def people(count, step=timedelta(hours=4)):
    return [item(START + each * step, number=f"99900{each:04}") for each in range(count)]


class Service:
    """Three records a page. `faults` maps the ordinal of a request to what becomes of its reply."""

    def __init__(self, items, faults=(), most_hits=1000):
        self.items, self.faults, self.most_hits = items, dict(faults), most_hits
        self.requests = []

    def __call__(self, request):
        self.requests.append(dict(parse_qsl(urlsplit(request.path).query)))
        reply = self.page(self.requests[-1])
        return self.faults.get(len(self.requests), lambda reply: reply)(reply)

    def page(self, asked):
        if "resumptionToken" in asked:
            if set(asked) != {"verb", "resumptionToken"}:
                return error("badArgument")
            first, last, offset = asked["resumptionToken"].split("&")
        else:
            first, last, offset = asked["from"], asked["until"], 0
        hits = [xml for moment, xml in self.items if first <= stamp(moment) <= last]
        if len(hits) > self.most_hits:
            return 413, {}, HTML
        if not hits:
            return error("noRecordsMatch")
        end = int(offset) + 3
        token = f"{first}&amp;{last}&amp;{end}" if end < len(hits) else ""
        listed = "".join(hits[int(offset) : end])
        return (
            200,
            {},
            envelope(f"<ListRecords>{listed}<resumptionToken>{token}</resumptionToken></ListRecords>"),
        )


@pytest.fixture
def db(tmp_path):
    return tmp_path / "gnd.db"


def harvest(db, url, *options, since=START, status=0):
    done = run("harvest", "--db", db, "--url", url, *(["--since", stamp(since)] if since else []), *options)
    assert done.returncode == status, done.stderr
    return done.stderr


def test_all_pages_are_stored(db):
    with scripted(service := Service(people(10))) as url:
        assert "10 new, 0 changed" in harvest(db, url)
    assert len(service.requests) == 4
    assert service.requests[0].items() >= {"metadataPrefix": "MARC21-xml", "set": "authorities"}.items()


def test_the_next_run_overlaps_and_finds_a_late_commit(db):
    with scripted(service := Service(people(2))) as url:
        harvest(db, url)
        service.items.append(item(NOW - timedelta(minutes=10), number="999111111"))
        assert "1 new, 0 changed, 0 redirected, 0 deleted, 0 unchanged" in harvest(db, url, since=None)


def test_harvest_and_change_file_have_the_same_result(db, tmp_path):
    old = "".join(mrk_text(f"001 99900000{n}", "005 20200101000000.0", number=f"99900000{n}") for n in "123")
    changes = [
        item(START, "100 1 $aWieland, Christoph Martin", number="999000001"),
        item(START, "682   $iUmlenkung$0(DE-588)999000001", number="999000002", status="x"),
        item(START, "682   $iLoeschung", number="999000003", status="d"),
        item(START, number="999000004"),
    ]
    expected = "1 new, 1 changed, 1 redirected, 1 deleted"
    loaded(db, old)
    with scripted(Service(changes)) as url:
        assert expected in harvest(db, url)
    marc = "".join(re.search("<metadata>(.*)</metadata>", xml)[1] for _, xml in changes)
    assert expected in loaded(tmp_path / "other.db", old, f"<collection>{marc}</collection>")
    assert facts(dumped(db, tmp_path / "a")) == facts(dumped(tmp_path / "other.db", tmp_path / "b"))


def test_a_deleted_header_deletes_by_idn_and_spares_a_redirect(db):
    loaded(
        db,
        mrk_text("001 040000001", "003 DE-101", "005 20200101000000.0", number="4000000-1", type="s")
        + mrk_text(
            "001 040000002", "003 DE-101", "682   $iUmlenkung$0(DE-588)1-2", number="4000000-2", status="x"
        ),
    )
    with scripted(Service([deleted_header(START, f"04000000{n}") for n in "123"])) as url:
        assert "0 new, 0 changed, 0 redirected, 1 deleted" in harvest(db, url)


def test_a_window_with_too_many_hits_is_halved_to_below_a_day(db):
    with scripted(Service(people(20, timedelta(minutes=1)), most_hits=4)) as url:
        assert "20 new, 0 changed, 0 redirected, 0 deleted, 0 unchanged" in harvest(db, url)


def test_too_many_hits_in_one_second_is_an_error(db):
    with scripted(Service(people(3, timedelta()), most_hits=2)) as url:
        assert "too many hits even within one second" in harvest(db, url, status=2)


@pytest.mark.parametrize("reply", [error("noRecordsMatch"), (200, {}, envelope("<ListRecords/>"))])
def test_no_hits_move_the_checkpoint(db, reply):
    with scripted(lambda request: reply) as url:
        assert re.search(r"0 new.*\n.*complete: up to", harvest(db, url))


FAULTS = {
    "HTTP 503": lambda reply: (503, {"Retry-After": "1"}, HTML),
    "HTTP 500": lambda reply: (500, {}, HTML),
    "not OAI-PMH": lambda reply: (200, {}, HTML),
    "empty": lambda reply: (200, {}, b""),
    "cut off": lambda reply: (200, {}, reply[2][:-200]),
    "without sending complete": lambda reply: (200, {"Content-Length": len(reply[2])}, reply[2][:-200]),
    "disconnected": lambda reply: None,
    "no whole reply": lambda reply: time.sleep(4),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_passing_fault_is_named_and_retried(db, cause):
    with scripted(Service(people(7), {2: FAULTS[cause]})) as url:
        said = harvest(db, url, "--timeout", 2)
    assert re.search(f"{cause}.*trying again", said)
    assert "7 new, 0 changed, 0 redirected, 0 deleted, 0 unchanged" in said


def test_an_expired_token_asks_for_the_window_again(db):
    with scripted(Service(people(10), {3: lambda reply: error("badResumptionToken")})) as url:
        assert "10 new" in harvest(db, url)


def test_a_token_that_goes_round_in_circles_ends_the_run(db):
    page = envelope("<ListRecords><resumptionToken>again</resumptionToken></ListRecords>")
    with scripted(lambda request: (200, {}, page)) as url:
        assert "repeats a resumption token" in harvest(db, url, status=2)


def test_the_checkpoint_stays_behind_what_is_missing(db):
    with scripted(service := Service([])) as url:
        harvest(db, url)
        service.items = [item(NOW - timedelta(minutes=each), number=f"99900{each:04}") for each in range(9)]
        service.faults = dict.fromkeys([3, 4], FAULTS["HTTP 500"])
        said = harvest(db, url, "--retries", 1, since=None, status=2)
        assert "gave up after 2" in said
        assert "3 new" in said
        assert "6 new, 0 changed, 0 redirected, 0 deleted, 3 unchanged" in harvest(db, url, since=None)
    assert service.requests[4]["from"] == service.requests[1]["from"]


def test_an_ill_formed_record_costs_only_itself(db):
    items = people(3)
    items[1] = items[1][0], items[1][1].replace("Schiller", "Schiller & Co")
    with scripted(Service(items)) as url:
        assert re.search(r"page 1 .*record 2.*2 new", harvest(db, url, status=1), re.DOTALL)


@pytest.mark.parametrize(("days", "warns"), [(170, False), (200, True)])
def test_a_long_gap_gets_a_warning(db, days, warns):
    with scripted(Service([])) as url:
        assert ("more than six months" in harvest(db, url, since=NOW - timedelta(days))) == warns


@pytest.mark.parametrize(
    ("reply", "message"),
    [(error("cannotDisseminateFormat"), "cannotDisseminateFormat: so it is"), ((404, {}, HTML), "HTTP 404")],
)
def test_a_lasting_fault_is_not_retried(db, reply, message):
    with scripted(service := Service([], {1: lambda _: reply})) as url:
        assert message in harvest(db, url, status=2)
    assert len(service.requests) == 1


def test_the_first_run_needs_a_date(db):
    loaded(db, mrk_text())
    with scripted(service := Service([])) as url:
        assert "--since" in harvest(db, url, since=None, status=2)
        for date, message in ("15.09.2020", "YYYY-MM-DD"), ("9000-01-01", "in the past"):
            assert message in harvest(db, url, "--since", date, since=None, status=2)
    assert service.requests == []


def test_waits_double_unless_the_server_asks_for_longer():
    failures = [PassingError("down", retry_after) for retry_after in (0, 0, 30, 0, 0)]
    waits = []

    def attempt():
        raise failures.pop(0)

    with pytest.raises(Gnd2RdfError, match="gave up after 5"):
        Patience(4, 1, sleep=waits.append).retried(attempt, 1)
    assert waits == [1, 2, 30, 8]


def test_retry_after_is_seconds_or_a_date():
    date = format_datetime(datetime.now(UTC) + timedelta(hours=1), usegmt=True)
    waits = [Reply(503, {"Retry-After": text}, b"").retry_after for text in ("120", date, "soon")]
    assert waits == [120, pytest.approx(3600, abs=600), 0]


@needs_shared
@pytest.mark.parametrize("name", ["oai-2017.xml", "oai-2019.xml"])
def test_real_replies_are_stored_as_load_stores_them(db, tmp_path, name):
    file = DATA / "marc/envelopes" / name
    with scripted(lambda request: (200, {}, file.read_bytes())) as url:
        harvest(db, url)
    loaded(tmp_path / "other.db", file.read_text())
    harvested = facts(dumped(db, tmp_path / "a"))
    assert len(harvested) > 10
    assert harvested == facts(dumped(tmp_path / "other.db", tmp_path / "b"))
