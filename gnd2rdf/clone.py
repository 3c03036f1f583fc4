"""A wheel has mappings/, shapes/ and web/ inside the package; in a clone they lie beside it.

Python that is started in a clone imports the package from there, whatever is installed.
"""

import sys
from pathlib import Path

_PACKAGE = Path(__file__).parent
if not (_PACKAGE / "mappings").is_dir():
    sys.modules["gnd2rdf"].__path__.append(str(_PACKAGE.parent))
