import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile

from support import ROOT, WEIMAR, run


def test_the_wheel_works_outside_the_checkout(tmp_path):
    ignored = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "__pycache__")
    shutil.copytree(ROOT, tmp_path / "source", ignore=ignored)
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, tmp_path / "source"],
        check=True,
        capture_output=True,
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        shipped = {name for name in wheel.namelist() if ".dist-info/" not in name}
    source = tmp_path / "source"
    expected = {
        ("" if folder == "gnd2rdf" else "gnd2rdf/") + file.relative_to(source).as_posix()
        for folder in ("gnd2rdf", "mappings", "shapes", "web")
        for file in (source / folder).rglob("*")
        if file.is_file()
    }
    assert shipped == expected
    # Without `site`, the editable install is out of reach and only its dependencies are found.
    paths = os.pathsep.join([str(tmp_path / "site"), sysconfig.get_path("purelib")])
    code = "import gnd2rdf.web, gnd2rdf.cli; gnd2rdf.cli.main()"
    # In a clone, its source folder hides what is installed.
    for folder in tmp_path, source:
        done = subprocess.run(
            [sys.executable, "-S", "-c", code, "convert", WEIMAR, "--validate"],
            cwd=folder,
            env={**os.environ, "PYTHONPATH": paths},
            capture_output=True,
        )
        assert done.stdout == run("convert", WEIMAR).stdout != b"", done.stderr
