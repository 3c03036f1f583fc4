"""Writes records in each text format, for the tests that then change the text."""

import json
from itertools import starmap
from xml.sax.saxutils import escape

from support import as_pymarc

MARK = "\x1f"


def subfields(content):
    return [(each[0], each[1:]) for each in content.split(MARK)[1:]]


def _marc_lines(record, leader, control, data, subfield, blank=" "):
    def field(tag, content):
        if tag < "010":
            return control.format(tag, content.replace(" ", blank))
        text = "".join(subfield.format(*each) for each in subfields(content))
        return data.format(tag, content[:2].replace(" ", blank), text)

    return [leader.format(record.leader.replace(" ", blank)), *(field(*each) for each in record.fields)]


def _in_lines(*forms, **options):
    return lambda records: "".join(
        "\n".join(_marc_lines(each, *forms, **options)) + "\n\n" for each in records
    )


def aleph(records):
    forms = "LDR   L {}", "{}   L {}", "{}{} L {}", "$${}{}"
    return "".join(
        f"{number:09} {line}\n"
        for number, record in enumerate(records, 1)
        for line in ["FMT   L AU", *_marc_lines(record, *forms)]
    )


def marcxml(records):
    def field(tag, content):
        if tag < "010":
            return f'  <controlfield tag="{tag}">{escape(content)}</controlfield>\n'
        text = "".join(
            f'    <subfield code="{code}">{escape(value)}</subfield>\n' for code, value in subfields(content)
        )
        return f'  <datafield tag="{tag}" ind1="{content[0]}" ind2="{content[1]}">\n{text}  </datafield>\n'

    body = "".join(
        f"<record>\n  <leader>{each.leader}</leader>\n{''.join(starmap(field, each.fields))}</record>\n"
        for each in records
    )
    return f'<collection xmlns="http://www.loc.gov/MARC21/slim">\n{body}</collection>\n'


def catmandu(records):
    def field(tag, content):
        if tag < "010":
            return [tag, " ", " ", "_", content]
        return [tag, *content[:2], *(part for each in subfields(content) for part in each)]

    lists = (
        [["LDR", None, None, "_", each.leader], *(field(*one) for one in each.fields)] for each in records
    )
    return "".join(json.dumps({"record": each, "_id": "1"}, ensure_ascii=False) + "\n" for each in lists)


MARC_WRITERS = {
    "mrk": _in_lines("=LDR  {}", "={}  {}", "={}  {}{}", "${}{}", blank="\\"),
    "yaz": _in_lines("{}", "{} {}", "{} {}{}", " ${} {}"),
    "catalogue": _in_lines("LEADER {}", "{} {}", "{} {}{}", " |{} {}"),
    "underscores": _in_lines("LDR {}", "{} {}", "{} {} {}", "‡{}{}", blank="_"),
    "aleph": aleph,
    "marcxml": marcxml,
    "marcjson": lambda records: json.dumps(
        [as_pymarc(each).as_dict() for each in records], indent=1, ensure_ascii=False
    ),
    "catmandu": catmandu,
}


def pica_plus(records, record="{}\n", field="{} {}\n", mark="$"):
    return "".join(
        record.format(
            "".join(field.format(tag, content.replace(MARK, mark)) for tag, content in each.source_fields)
        )
        for each in records
    )


def pica_lists(record):
    return [[tag, None, *sum(subfields(content), ())] for tag, content in record.source_fields]
