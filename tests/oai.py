"""An OAI-PMH service of our own, which can have every fault that one is known to have."""

from datetime import UTC, datetime, timedelta
from urllib.parse import parse_qsl, urlsplit
from zoneinfo import ZoneInfo

from support import as_marcxml, record

NOW = datetime.now(UTC).replace(microsecond=0)
START = (NOW - timedelta(days=4)).replace(hour=1, minute=0, second=0)
HTML = b"<!DOCTYPE html><html><body>Wartungsarbeiten</body></html>"


def stamp(moment):
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}"


def envelope(content, now=None):
    return (
        '<?xml version="1.0" encoding="UTF-8"?><OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">'
        f"<responseDate>{stamp(now or datetime.now(UTC))}</responseDate><request/>{content}</OAI-PMH>"
    ).encode()


def error(code, now=None):
    return 200, {}, envelope(f'<error code="{code}">so it is</error>', now)


def item(moment, *lines, number, **options):
    local = moment.astimezone(ZoneInfo("Europe/Berlin"))
    source = record(f"001 {number}", f"005 {local:%Y%m%d%H%M%S}.0", *lines, number=number, **options)
    marc = as_marcxml(source).decode().replace("<record", '<record xmlns="http://www.loc.gov/MARC21/slim"')
    return moment, f"<record><header>{header(moment, number)}</header><metadata>{marc}</metadata></record>"


def header(moment, idn):
    return f"<identifier>oai:dnb.de/authorities/{idn}</identifier><datestamp>{stamp(moment)}</datestamp>"


def deleted_header(moment, idn):
    return moment, f'<record><header status="deleted">{header(moment, idn)}</header></record>'


def people(count, step=timedelta(hours=1)):
    return [item(START + each * step, number=f"99900{each:04}") for each in range(count)]


class Service:
    """Three records a page. `faults` maps the ordinal of a request to what becomes of its reply.

    A page with a record whose number is in `poisoned` fails. `now` is the service's clock.
    """

    def __init__(self, items, faults=(), most_hits=1000, poisoned=(), takes_times=True):
        self.items, self.faults, self.most_hits = items, dict(faults), most_hits
        self.poisoned, self.takes_times = set(poisoned), takes_times
        self.requests = []
        self.now = None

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
            if "T" in first and not self.takes_times:
                return error("badArgument")
            last += "" if "T" in last else "T23:59:59Z"
        hits = [xml for moment, xml in self.items if first <= stamp(moment) <= last]
        if len(hits) > self.most_hits:
            return 413, {}, HTML
        if not hits:
            return error("noRecordsMatch", self.now)
        end = int(offset) + 3
        token = f"{first}&amp;{last}&amp;{end}" if end < len(hits) else ""
        listed = "".join(hits[int(offset) : end])
        if any(f"/{number}<" in listed for number in self.poisoned):
            return 500, {}, HTML
        return (
            200,
            {},
            envelope(
                f"<ListRecords>{listed}<resumptionToken>{token}</resumptionToken></ListRecords>", self.now
            ),
        )
