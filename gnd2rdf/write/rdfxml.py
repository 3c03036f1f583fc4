"""RDF/XML."""

from gnd2rdf.rdf.record_graph import DESCRIBED_BY, Node, RecordGraph
from gnd2rdf.rdf.terms import PREFIXES, Term, expanded, literal_parts

_NAMESPACES = "".join(f'\n    xmlns:{prefix}="{namespace}"' for prefix, namespace in PREFIXES.items())
HEADER = f'<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF{_NAMESPACES}>\n'
FOOTER = "</rdf:RDF>\n"


def write(description: RecordGraph) -> str:
    if not description.about:
        return _resource(description.subject, description.statements)
    about = description.about_subject
    statements = (*description.statements, (DESCRIBED_BY, about))
    return _resource(description.subject, statements) + _resource(about, description.about)


def _resource(subject: Term, node: Node) -> str:
    start = f'  <rdf:Description rdf:about="{_escaped(expanded(subject))}">\n'
    return f"{start}{_properties(node, '    ')}  </rdf:Description>\n"


def _properties(node: Node, indent: str) -> str:
    lines = []
    for predicate, value in node:
        if not isinstance(value, str):
            inner = _properties(value, indent + "  ")
            lines.append(f'{indent}<{predicate} rdf:parseType="Resource">\n{inner}{indent}</{predicate}>\n')
        elif value[0] != '"':
            lines.append(f'{indent}<{predicate} rdf:resource="{_escaped(expanded(value))}"/>\n')
        else:
            text, language, datatype = literal_parts(value)
            attribute = f' xml:lang="{language}"' if language else ""
            attribute += f' rdf:datatype="{expanded(datatype)}"' if datatype else ""
            lines.append(f"{indent}<{predicate}{attribute}>{_escaped(text)}</{predicate}>\n")
    return "".join(lines)


def _escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#13;")
