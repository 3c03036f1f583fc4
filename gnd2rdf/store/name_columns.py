"""Builds the index columns that hold an entity's folded names, and the tokens for those names."""

import re
from typing import Final

from gnd2rdf.map.citation import creator_names
from gnd2rdf.map.headings import full_heading
from gnd2rdf.map.names import governing_bodies
from gnd2rdf.names.folding import folded, without_hyphens, words
from gnd2rdf.names.phonetic import phonetic_key
from gnd2rdf.rdf.record_graph import Node
from gnd2rdf.rdf.terms import literal_parts, readable
from gnd2rdf.record import Field, Record
from gnd2rdf.rules.ruleset import Rules
from gnd2rdf.store import tokens
from gnd2rdf.store.rows import CREATOR, NEXT_NAME, SEARCH_TERMS

_SIGN: Final = re.compile(r"[^\w\n,]|_")
_SPACES: Final = bytes(32 if _SIGN.match(chr(code)) else code for code in range(256))


def name_columns(
    rules: Rules, record: Record, kind: str, names: list[str], parts: Node, codes: list[str]
) -> tuple[str, str]:
    """Returns the columns `preferred` and `variant`, and adds the names' tokens to `codes`.

    The first of `names` is the preferred one. `parts` are its forename, surname and so on, for a person.
    """
    terms = search_terms(rules, record, kind) if kind != "person" else []
    if terms:
        names = [names[0], *[name for name in names[1:] if name not in terms]]
    terms += [joined for name in names if "-" in name and (joined := without_hyphens(name)) != name]
    preferred, *variants = distinct = _folded(names)
    terms = [term for term in _folded(terms) if term and term not in distinct] if terms else []
    entry, comma, _ = preferred.partition(",")
    if comma:
        codes.append(tokens.short_name(entry.split()))
    if len(parts) > 2 or (len(parts) == 2 and parts[0][0] != "gndo:forename"):
        main = [literal_parts(str(value)).text for key, value in parts if key.endswith(("name", "Name"))]
        codes.append(tokens.short_name(words(" ".join(main))))
    # People search for a work by its creator too.
    creator_words = [words(name) for name, _ in creator_names(rules, record)] if kind == "work" else []
    creators = " ".join([word for each in creator_words for word in each])
    all_words = creators.split()
    for name in distinct + terms:
        name_words = name.replace(",", "").split()
        codes.append(tokens.whole_name(name_words))
        all_words += name_words
    for word in dict.fromkeys(all_words):
        codes += _word_tokens(word)
    variant = NEXT_NAME.join(variants) + (SEARCH_TERMS + NEXT_NAME.join(terms) if terms else "")
    return preferred, variant + (CREATOR + creators if creators else "")


def search_terms(rules: Rules, record: Record, kind: str) -> list[str]:
    """Returns the texts that find an entity, but are not its names.

    These are terms in other languages (750), the numbers of a musical work (383), and the governing bodies of
    a place (410, or 451 with the code spio).
    """
    found = [readable(full_heading(Field("750", each), rules)[0]) for each in record.by_tag.get("750", [])]
    for content in record.by_tag.get("383", []):
        found += [value for code, value in Field("383", content).subfields if code in "abc"]
    found += governing_bodies(rules, record, kind)
    return [each for each in found if each]


def without_signs(text: str) -> str:
    """Replaces all but letters, digits, commas and line ends with spaces."""
    return text.encode().translate(_SPACES).decode() if text.isascii() else _SIGN.sub(" ", text)


def _folded(names: list[str]) -> list[str]:
    """Returns the distinct folded names, with a comma before each addition."""
    text = without_signs(folded("\n".join(names)).replace("(", ",")).replace(",", ", ")
    distinct: dict[str, None] = {}
    for line in text.split("\n"):
        name = " ".join(line.split()).replace(" ,", ",").strip(", ")
        # The preferred name keeps its position even if it is empty.
        if name or not distinct:
            distinct[name] = None
    return list(distinct)


def _word_tokens(word: str) -> list[str]:
    """Returns the prefix and phonetic tokens of a word in a name."""
    initial = tokens.prefix(word[0])
    return [initial, tokens.prefix(word), tokens.phonetic(phonetic_key(word))] if word[1:] else [initial]
