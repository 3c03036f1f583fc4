import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("support")

# In the commands that the tests start, a deprecation in our code is an error too. -W takes no patterns.
_ROOT = Path(__file__).parent.parent
_FILES = [file.relative_to(_ROOT) for folder in ("gnd2rdf", "web") for file in (_ROOT / folder).rglob("*.py")]
_MODULES = [".".join(file.with_suffix("").parts).removesuffix(".__init__") for file in _FILES]
os.environ["PYTHONWARNINGS"] = ",".join(
    f"error::DeprecationWarning:gnd2rdf.{name.removeprefix('gnd2rdf.')}" for name in _MODULES
)

# The same examples on every run, and no test that fails because the machine is busy.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=200,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# These start servers, compilers or processes, or try many inputs. `make check` leaves them out, and also
# every test that uses a browser.
_SLOW = (
    "check/test_across_records.py",
    "check/test_modified.py",
    "check/test_shapes.py",
    "cli/",
    "find/match/test_changed_headings.py",
    "find/match/test_works_and_events.py",
    "find/search/test_real_ranking.py",
    "formats/read/test_everyday_changes.py",
    "formats/sheets/test_libreoffice.py",
    "formats/sheets/test_limits.py",
    "formats/write/test_geojson.py",
    "formats/write/test_marc.py",
    "jobs/",
    "mapper/fields/test_fast_paths.py",
    "mapper/tables/",
    "store/links/",
    "store/test_cache.py",
    "store/test_compression.py",
    "store/test_loading.py",
    "store/test_locks.py",
    "store/test_operation.py",
    "store/test_rebuilding.py",
    "store/test_second_load.py",
    "store/test_upgrade.py",
    "store/test_waiting_redirects.py",
    "store/test_write_lock.py",
    "test_tutorial.py",
    "web/test_entity_pages.py",
    "web/test_health.py",
    "web/test_openrefine.py",
    "web/test_operation.py",
)
# These build wheels, install earlier releases or run for minutes. `make test-release` runs them.
_RELEASE = ("test_wheel.py", "test_releases.py", "test_soak.py")


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.relative_to(_ROOT / "tests").as_posix().startswith(_SLOW):
            item.add_marker("slow")
        if "browser" in item.fixturenames:
            item.add_marker("slow")
        if item.path.name in _RELEASE:
            item.add_marker("release")


def pytest_runtest_setup(item):
    from support import DATA

    if item.get_closest_marker("shared") and not DATA.is_dir():
        pytest.skip("the real records in ../shared are not here")
