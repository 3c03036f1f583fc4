"""The dependencies. They are not in pyproject.toml, since no marker there can tell glibc from musl."""

import platform
import sys

from setuptools import setup

DEPENDENCIES = [
    "babel>=2.14",
    "click>=8.2",
    "flask>=3.1",
    "httpx>=0.27",
    "isal>=1.7",
    "jinja2>=3.1.6",
    "langcodes>=3.5.1",
    "lxml>=5.2",
    "pymarc>=5.2",
    "pyoxigraph>=0.5",
    "pyshacl>=0.30",
    "rapidfuzz>=3.9",
    "rdflib>=7.1",
    "rich>=13.7",
    "tzdata",
    "waitress>=3.0.1",
]
# The native SHACL engine, where it has wheels. It is young, so the range is narrow.
NATIVE_ENGINE = "shacl>=0.3.4,<0.4; platform_machine in 'x86_64 AMD64' or sys_platform == 'darwin'"


def dependencies() -> list[str]:
    is_musl = sys.platform == "linux" and platform.libc_ver()[0] != "glibc"
    return DEPENDENCIES if is_musl else [*DEPENDENCIES, NATIVE_ENGINE]


if __name__ == "__main__":
    setup(install_requires=dependencies())
