"""GND numbers: their syntax and their check character."""

import re

GND = "https://d-nb.info/gnd/"

_NUMBER = re.compile(r"(?:\(DE-588\) *|(?:\(uri\))?https?://d-nb\.info/gnd/)([0-9]{1,12}-?[0-9Xx])/?")


def gnd_number(identifier: str) -> str:
    """The number in `(DE-588)118540238` or in a GND URI; empty for anything else."""
    found = _NUMBER.fullmatch(identifier)
    return found[1].upper() if found else ""


def check_character(number: str) -> str:
    """The character that a GND number should end in."""
    total = 0
    for weight, digit in enumerate(reversed(number[:-1].rstrip("-").encode()), 2):
        total += weight * (digit - 48)
    return "0123456789X"[total % 11 if "-" in number else -total % 11]
