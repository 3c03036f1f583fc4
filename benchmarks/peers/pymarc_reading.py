"""pymarc reads a file, and does nothing with it."""

import sys
from collections import deque
from pathlib import Path

import pymarc

with Path(sys.argv[1]).open("rb") as file:
    if file.name.endswith(".xml"):
        pymarc.map_xml(id, file)
    else:
        deque(pymarc.MARCReader(file), maxlen=0)
