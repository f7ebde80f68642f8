"""The versions of the software behind a result, for its provenance and its fingerprint."""

import platform
import re
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, requires, version


@cache
def list_versions() -> dict[str, str]:
    """Give the version of Python, of riskprice, and of each dependency that it declares."""
    versions = {"python": platform.python_version(), "riskprice": version("riskprice")}
    for requirement in requires("riskprice") or []:
        if "extra ==" in requirement:  # a developer's tool
            continue
        name = re.split(r"[^\w.-]", requirement)[0]
        with suppress(PackageNotFoundError):  # it is meant for another system
            versions[name] = version(name)
    return versions
