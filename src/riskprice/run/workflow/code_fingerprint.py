"""Hash the code behind a job, so that an edit reruns only the jobs that it can affect."""

import ast
import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from riskprice.libraries import list_versions
from riskprice.locations import PACKAGE, PROJECT

# Matches `from riskprice.x import a, b`, with or without brackets, and captures the module and the
# names. That is enough for the project's own absolute imports, and far quicker than parsing.
IMPORT = re.compile(r"^ *from (riskprice[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
RESOURCE_SUFFIXES = (".yaml", ".html", ".css", ".js")


@cache
def fingerprint_code(*modules: str) -> str:
    """Hash modules such as ``stages.estimation``, and all else that decides what they compute.

    That is the modules that they import, directly or not, the templates and layouts beside any of
    those, the rules, and the versions of Python and of the libraries.
    """
    files = _follow_imports(f"riskprice.{name}" for name in modules)
    files.update(find_rule_files())
    for folder in {file.parent for file in files}:
        files.update(_list_resources(folder))
    digest = hashlib.sha256(repr(list_versions()).encode())
    for file in sorted(files):
        digest.update(file.read_bytes().replace(b"\r\n", b"\n"))  # as git may check it out
    return digest.hexdigest()


@cache
def find_rule_files() -> list[Path]:
    """Find the files whose rules run stages. A user's own rules beside them change no result."""
    files = sorted((PROJECT / "workflow" / "rules").glob("*.smk"))
    return [file for file in files if file.is_file() and b"study.run(" in file.read_bytes()]


def _follow_imports(modules: Iterable[str]) -> set[Path]:
    """Find the files of these modules, and of all that they import from riskprice."""
    files: set[Path] = set()
    pending = list(modules)
    while pending:
        file = _find_module_file(pending.pop())
        if file is not None and file not in files:
            files.add(file)
            pending += _list_imports(file)
    return files


@cache
def _list_imports(file: Path) -> list[str]:
    """List what a file may import as a module. ``from a import b`` gives both `a` and `a.b`."""
    imports = []
    for module, names in IMPORT.findall(file.read_text(encoding="utf-8")):
        imports.append(module)
        imports += [f"{module}.{name}" for name in re.findall(r"\w+", names)]
    return imports


@cache
def _find_module_file(name: str) -> Path | None:
    """Find a module's file. A package has none, since no result rests on an __init__ file."""
    module = _locate_names_of_clean().get(name, name)
    file = PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py")
    return file if file.is_file() else None


@cache
def _locate_names_of_clean() -> dict[str, str]:
    """Map each name that `riskprice.clean` offers to the module that defines it."""
    stub = ast.parse((PACKAGE / "clean" / "__init__.pyi").read_text(encoding="utf-8"))
    return {
        f"riskprice.clean.{offered.name}": f"riskprice.clean.{statement.module}"
        for statement in stub.body
        if isinstance(statement, ast.ImportFrom)
        for offered in statement.names
    }


@cache
def _list_resources(folder: Path) -> list[Path]:
    return [file for file in folder.iterdir() if file.suffix in RESOURCE_SUFFIXES]
