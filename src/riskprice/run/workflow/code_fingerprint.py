"""A fingerprint of the code behind a stage: its modules and their imports, rules and libraries."""

import ast
import hashlib
import platform
import re
from functools import cache
from importlib.metadata import version
from pathlib import Path

from riskprice.locations import LIBRARIES, PACKAGE, PROJECT

# A pattern is enough for the project's own absolute imports, and far quicker than parsing.
IMPORT = re.compile(r"^ *from (riskprice[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def fingerprint(*modules: str) -> str:
    pending, found = [_module_file(f"riskprice.{name}") for name in modules], set()
    while pending:
        if (file := pending.pop()) and file not in found:
            found.add(file)
            pending += _imports(file)
    found.update(find_rule_files())
    digest = hashlib.sha256(_versions().encode())
    for file in sorted(found.union(*map(_data_in, {file.parent for file in found}))):
        digest.update(file.read_bytes())
    return digest.hexdigest()


@cache
def find_rule_files() -> list[Path]:
    """Find the files whose rules run stages. A user's own rules beside them change no result."""
    files = sorted((PROJECT / "workflow" / "rules").glob("*.smk"))
    return [file for file in files if file.is_file() and b"study.run(" in file.read_bytes()]


@cache
def _versions() -> str:
    return " ".join([platform.python_version(), *map(version, ("riskprice", *LIBRARIES))])


@cache
def _data_in(folder: Path) -> list[Path]:
    """Templates and layouts lie beside the modules that load them."""
    return [f for f in folder.iterdir() if f.suffix in (".yaml", ".html", ".css", ".js")]


@cache
def _imports(file: Path) -> list[Path | None]:
    return [
        _module_file(name)
        for module, names in IMPORT.findall(file.read_text(encoding="utf-8"))
        for name in (module, *(f"{module}.{each}" for each in re.findall(r"\w+", names)))
    ]


@cache
def _module_file(module: str) -> Path | None:
    """Packages are passed over: their __init__ files hold no logic that a result rests on."""
    module = _offered_by_clean().get(module, module)
    file = PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py")
    return file if file.is_file() else None


@cache
def _offered_by_clean() -> dict[str, str]:
    """Map each name that `riskprice.clean` offers to the module that defines it."""
    stub = ast.parse((PACKAGE / "clean" / "__init__.pyi").read_text(encoding="utf-8"))
    return {
        f"riskprice.clean.{offered.name}": f"riskprice.clean.{statement.module}"
        for statement in stub.body
        if isinstance(statement, ast.ImportFrom)
        for offered in statement.names
    }
