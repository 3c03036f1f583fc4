"""Parses a person's name as people write it, into the name itself, titles, numerals, additions and years."""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from gnd2rdf.names.folding import WORD, folded, words
from gnd2rdf.names.phonetic import phonetic_key
from gnd2rdf.rules.ruleset import Rules
from gnd2rdf.text import normalized

_ONES = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
ROMAN = ["x" * tens + ones for tens in range(4) for ones in _ONES]
NUMERALS = frozenset(ROMAN[1:])
_ADDITION = re.compile(r"[(<]([^()<>]*)[)>]?")
_YEARS = re.compile(
    r"(?i)(?:(?:um|ca\.?|geb\.|gest\.|[*†+])\s*)?(?<![\w.])[0-9]{3,4}\??(?:\s*[-–—]\s*(?:(?:um|ca\.?)\s*)?(?:[0-9]{2,4}\??)?)?|[-–]\s*[0-9]{3,4}"
)
_GENERATION = re.compile(r"(?i)\bd\.\s?(?:(ä|ae)|j)\b\.?")
# "Hz.in" is "Hzn".
_FEMININE = re.compile(r"(?<=[a-z])\.in\b")
_ORDINAL = re.compile(r"\b([1-9]|[12][0-9])\.(?![0-9])")
_TOKEN = re.compile(r"((?:[^\W_]|[\u0300-\u036f\ufe20-\ufe2f])+)(\.?)|[,;]")


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """The word lists in name-words.tsv, folded."""

    # By word: its role, and the first word of its row.
    roles: dict[str, tuple[str, str]]
    # By the phonetic key of a forename: the keys of all forenames in its row.
    forenames: dict[str, list[str]]
    common_surnames: frozenset[str]

    def role(self, word: str) -> str:
        """Returns the role of a folded word, such as "title". It is empty for a word that is not listed."""
        return self.roles.get(word, ("", ""))[0]


@lru_cache(maxsize=16)
def vocabulary(rules: Rules) -> Vocabulary:
    """Returns the word lists of these rules."""
    roles = {folded(word): (role, folded(first)) for word, (role, first) in rules.name_words.items()}
    groups: dict[str, dict[str, None]] = {}
    for word, (role, first) in roles.items():
        if role == "forename":
            groups.setdefault(first, {})[phonetic_key(word)] = None
    forenames: dict[str, list[str]] = {}
    for group in groups.values():
        for each in group:
            forenames[each] = list(dict.fromkeys([*forenames.get(each, []), *group]))
    return Vocabulary(
        roles, forenames, frozenset(phonetic_key(word) for word in roles if roles[word][0] == "common")
    )


@dataclass
class Name:
    """The folded words of a name, by their role."""

    # The surname and the forenames, which a record should have.
    core: list[str] = field(default_factory=list)
    # Of these: the ones before a comma, which are the surname, and the ones with a full stop.
    entry: list[str] = field(default_factory=list)
    abbreviated: set[str] = field(default_factory=set)
    # Those that a record may have: additions in brackets, and the name after "geb." or "gen.".
    extra: list[str] = field(default_factory=list)
    # Titles, and "the Elder" or "the Younger", each as the first word of its row in the table.
    titles: list[str] = field(default_factory=list)
    generation: str = ""
    numerals: list[str] = field(default_factory=list)
    # Words such as "Witwe", which show that someone else may be meant.
    relatives: list[str] = field(default_factory=list)
    # As they were written, such as "1579-1666".
    years: str = ""


def readings(known: Vocabulary, text: str) -> list[Name]:
    """Returns the usual reading of a name, and another if a word such as Graf or Na may be its surname."""
    usual, literal = parsed_name(known, text), parsed_name(known, text, ends_are_names=True)
    return [usual] if literal == usual else [usual, literal]


def parsed_name(known: Vocabulary, text: str, ends_are_names: bool = False) -> Name:
    """Parses a name. With `ends_are_names`, its first and last words are names even if they are listed."""
    name = Name()
    text = normalized("NFC", text).replace("[", "").replace("]", "")
    name.years = next((found[0] for found in _YEARS.finditer(text)), "")
    text = _GENERATION.sub(lambda found: " senior " if found[1] else " junior ", _YEARS.sub(" ", text))
    text = _FEMININE.sub("n", text)
    text = _ORDINAL.sub(lambda found: ROMAN[int(found[1])].upper() + ".", text)
    main = _ADDITION.sub(" ", text)
    # A name that is all in brackets is no addition.
    additions = _ADDITION.findall(text) if WORD.search(main) else []
    tokens = list(_TOKEN.finditer(main if WORD.search(main) else text))
    _add_words(known, name, tokens, _surname_indexes(known, tokens, ends_are_names), False)
    for addition in additions:
        _add_words(known, name, list(_TOKEN.finditer(addition)), set(), True)
    if not name.core:
        name.core, name.extra, name.titles = name.extra or words(text), [], []
    return name


def _surname_indexes(known: Vocabulary, tokens: list[re.Match[str]], ends_are_names: bool) -> set[int]:
    """Returns the indexes of the words that are taken as names, whatever role the word lists give them.

    That is a single word before a comma, as in "Graf, Oskar", and a last word after nothing but forenames.
    With `ends_are_names`, it is also the first word, and each word before a comma or else the last one.
    """
    comma = next((index for index, token in enumerate(tokens) if not token[1]), len(tokens))
    found = {0} if comma == 1 else set()
    before = tokens[: comma - 1]
    if comma == len(tokens) and all(each[2] or known.role(folded(each[1])) == "forename" for each in before):
        found.add(comma - 1)
    if ends_are_names:
        is_inverted = comma + 1 < len(tokens)
        found |= (
            {*range(comma), len(tokens) - 1} if is_inverted else {comma - 1} if comma > 2 else {0, comma - 1}
        )
    # An abbreviation is no surname, and neither is a particle in lower case, unless it stands alone.
    return {
        index
        for index in found
        if 0 <= index < len(tokens) and tokens[index][1] and not tokens[index][2]
        if tokens[index][1].istitle() or (index, comma) == (0, 1)
    }


def _add_words(
    known: Vocabulary, name: Name, tokens: list[re.Match[str]], surnames: set[int], is_addition: bool
) -> None:
    """Adds each word to the field of `name` for its role. Those at the indexes `surnames` have no role."""
    roles = [known.role("".join(words(each[0]))) for each in tokens]
    in_clause = has_comma = False
    for index, token in enumerate(tokens):
        if not token[1]:
            if not has_comma and not is_addition:
                name.entry = list(name.core)
            in_clause, has_comma = False, True
            continue
        word, role = "".join(words(token[1])), "" if index in surnames else roles[index]
        is_last = index + 1 == len(tokens) or not tokens[index + 1][1]
        if not word:
            continue
        is_wife = word == "frau" and roles[index + 1 : index + 3] == ["particle", "forename"]
        if role == "relative" or is_wife:
            name.relatives.append(word)
        if role == "abbreviation":
            (name.extra if in_clause or is_addition else name.core).extend(known.roles[word][1].split())
            continue
        is_roman = token[1].isupper() and word in NUMERALS
        if is_roman and _is_numeral(word, name, is_last, roles[index + 1 :]):
            name.numerals += [] if in_clause else [word]
        elif role == "particle" and not (len(word) == 1 and token[1].isupper() and token[2]):
            continue
        elif role == "clause" and not is_last and (index or is_addition):
            in_clause = True
        elif role == "generation":
            name.generation = known.roles[word][1]
        elif role == "title":
            name.titles += [] if in_clause else [known.roles[word][1]]
        elif in_clause or is_addition:
            name.extra.append(word)
        else:
            name.core.append(word)
            name.abbreviated.update([word] if token[2] else [])


def _is_numeral(word: str, name: Name, is_last: bool, following: list[str]) -> bool:
    """Returns whether a Roman number is a numeral. I, V and X may be initials, as in "Johann V. Andreae"."""
    if len(word) > 1:
        return bool(name.core)
    is_after_forename = len(name.core) > len(name.entry) and len(name.core[-1]) > 1
    return is_after_forename and (is_last or following[0] in ("particle", "title", "clause"))
