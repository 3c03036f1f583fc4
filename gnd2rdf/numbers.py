"""GND numbers: their syntax and their check character."""

import re
from operator import mul

GND = "https://d-nb.info/gnd/"
NUMBER = "[0-9]{1,12}-?[0-9Xx]"

_NUMBER = re.compile(rf"(?:\(DE-588\) *|(?:\(uri\))?https?://d-nb\.info/gnd/)({NUMBER})/?")
_DIGIT_VALUES = bytes.maketrans(b"0123456789", bytes(range(10)))


def gnd_number(identifier: str) -> str:
    """The number in `(DE-588)118540238` or in a GND URI; empty for anything else."""
    found = _NUMBER.fullmatch(identifier)
    return found[1].upper() if found else ""


def check_character(number: str) -> str:
    """The character that a GND number should end in."""
    digits = number[:-1].rstrip("-").encode().translate(_DIGIT_VALUES)
    total: int = sum(map(mul, digits[::-1], range(2, 16)))
    return "0123456789X"[total % 11 if "-" in number else -total % 11]
