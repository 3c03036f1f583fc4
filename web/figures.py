"""The two figures on a page: where a place is, and the entity among its neighbours."""

from itertools import zip_longest
from typing import NamedTuple

from gnd2rdf.rdf.record_graph import Node
from gnd2rdf.rdf.terms import literal_parts

_BOUNDS = ("westernmostLongitude", "easternmostLongitude", "northernmostLatitude", "southernmostLatitude")
_MOST_NEIGHBOURS = 7
_MARGIN = 0.06

# What the relation is called, the other entity's name, and its address.
Edge = tuple[str, str, str]


class Location(NamedTuple):
    """A point or a box on the Earth."""

    west: float
    east: float
    north: float
    south: float

    @property
    def corners(self) -> list[tuple[float, float]]:
        """Latitude and longitude of a point, or of two corners of a box."""
        return list(dict.fromkeys([(self.south, self.west), (self.north, self.east)]))

    @property
    def view(self) -> str:
        """The arguments for OpenStreetMap's embedded map."""
        east = self.east + 360 * (self.east < self.west)
        box = (self.west - _MARGIN, self.south - _MARGIN, east + _MARGIN, self.north + _MARGIN)
        return "bbox={:.4f},{:.4f},{:.4f},{:.4f}&marker={:.6f},{:.6f}".format(*box, *self.centre)

    @property
    def centre(self) -> tuple[float, float]:
        longitude = (self.west + self.east + 360 * (self.east < self.west)) / 2
        return round((self.north + self.south) / 2, 6), round(longitude - 360 * (longitude > 180), 6)


class Neighbour(NamedTuple):
    """One entity in the figure of neighbours."""

    relation: str
    name: str
    url: str
    # -1 refers to the entity and stands on the left; 1 is referred to.
    side: int
    # In rows from the middle.
    row: float


def location(statements: Node) -> Location | None:
    """Where an entity is, if its graph says so."""
    first = dict(statements[::-1])
    bounds = [first.get(f"gndo:{each}") for each in _BOUNDS]
    return Location(*(float(literal_parts(str(each)).text) for each in bounds)) if all(bounds) else None


def neighbours(incoming: list[Edge], outgoing: list[Edge]) -> list[Neighbour]:
    """The entities to draw on either side."""
    return [
        Neighbour(*edge, side, place - (len(edges) - 1) / 2)
        for side, edges in ((-1, _varied(incoming)), (1, _varied(outgoing)))
        for place, edge in enumerate(edges)
    ]


def _varied(edges: list[Edge]) -> list[Edge]:
    """A few neighbours, taken from each relation in turn, and each entity once."""
    by_relation: dict[str, list[Edge]] = {}
    for edge in edges:
        by_relation.setdefault(edge[0], []).append(edge)
    chosen: dict[str, Edge] = {}
    for edge in (edge for turn in zip_longest(*by_relation.values()) for edge in turn if edge):
        chosen.setdefault(edge[2], edge)
    return sorted(list(chosen.values())[:_MOST_NEIGHBOURS], key=edges.index)
