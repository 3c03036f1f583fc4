"""The other authority files that GND records link to. This is the only list of them."""

import re
from typing import NamedTuple

# The main part of a URL's host, and its path.
_URL = re.compile(r"<?(?:https?://)?(?:[\w-]+\.)*?(?P<site>[\w-]+)\.[a-z]+/(?P<path>[^?#>]*)")
_MAX_PATH_LENGTH = 300
_PAGE_SUFFIX = re.compile(r"(?:/id|/about\.rdf|\.html|\.rdf|\.json)?/*$")


class AuthorityFile(NamedTuple):
    """An authority file such as VIAF."""

    label: str
    # The host in the IRIs of its entities.
    host: str
    # What users call it in a query, as evidence, or as a column. Empty if they cannot ask for it by name.
    name: str = ""
    aliases: tuple[str, ...] = ()
    # Whether a table of search results has a column for its identifiers.
    has_column: bool = False
    # Whether one entity often has several identifiers in it.
    has_duplicates: bool = False

    @property
    def site(self) -> str:
        """The main part of the host, such as "loc" for id.loc.gov. The index names the file by it."""
        return self.host.split(".")[-2]


AUTHORITY_FILES = (
    AuthorityFile("VIAF", "viaf.org", "viaf", has_column=True, has_duplicates=True),
    AuthorityFile("Wikidata", "www.wikidata.org", "wikidata", ("wd",), has_column=True),
    AuthorityFile("ISNI", "isni.org", "isni", has_column=True),
    AuthorityFile("ORCID", "orcid.org", "orcid", has_column=True),
    AuthorityFile("GeoNames", "sws.geonames.org", "geonames", has_column=True),
    AuthorityFile("Library of Congress", "id.loc.gov", "lccn", ("dlc",)),
    AuthorityFile("ROR", "ror.org", "ror"),
    AuthorityFile("BnF", "data.bnf.fr"),
    AuthorityFile("Getty", "vocab.getty.edu"),
    AuthorityFile("STW", "zbw.eu"),
    AuthorityFile("TheSoz", "lod.gesis.org"),
    AuthorityFile("IdRef", "www.idref.fr"),
    AuthorityFile("GEPRIS Historisch", "gepris-historisch.dfg.de"),
)


def _files_by_alias() -> dict[str, AuthorityFile]:
    files = {}
    for name, file in BY_NAME.items():
        for alias in (name, *file.aliases):
            files[alias] = file
    return files


BY_NAME = {file.name: file for file in AUTHORITY_FILES if file.name}
BY_ALIAS = _files_by_alias()
BY_HOST = {file.host: file for file in AUTHORITY_FILES}
BY_SITE = {file.site: file for file in AUTHORITY_FILES}


def identifier_in_url(url: str) -> tuple[str, str] | None:
    """Returns the identifier in a URL and the site, such as ("24602065", "viaf"). None if it is no URL."""
    match = _URL.match(url)
    if not match:
        return None
    site = match["site"]
    path = _PAGE_SUFFIX.sub("", match["path"][:_MAX_PATH_LENGTH])
    segments = path.split("/")
    if site == "geonames":
        # A page at GeoNames has the place's name after its number.
        return segments[0], site
    return segments[-1], site
