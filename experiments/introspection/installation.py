"""Whose code a file is, and which release of it is installed.

This says which digest covers a file, and where a traceback belongs. Whether a class is trusted is another
question, which only `in_library` answers.
"""

import hashlib
import site
import sys
import sysconfig
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

_HOME = Path(__file__).resolve().parents[2]
_LIBRARY = [_HOME / package for package in ("games", "algorithms", "adversaries", "experiments")]
_STANDARD = [Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "platstdlib")]

LIBRARY, PYTHON = "the library", "Python"


@cache
def owner(file: str) -> str | Path | None:
    """LIBRARY, PYTHON, the installed package that holds `file`, or None if it is the user's own."""
    path = Path(file).resolve()
    if any(map(path.is_relative_to, _LIBRARY)):
        return LIBRARY
    for folder in filter(path.is_relative_to, _site_folders()):
        return folder / path.relative_to(folder).parts[0]
    return PYTHON if file.startswith("<frozen ") or any(map(path.is_relative_to, _STANDARD)) else None


def module_owner(names: Mapping[str, Any]) -> str | Path | None:
    """The `owner` of the module with these globals. A script or notebook is always the user's."""
    name, file = names.get("__name__", ""), names.get("__file__")
    if name == "__main__":
        return None
    if file:
        return owner(file)
    package = name.partition(".")[0]
    if package in sys.stdlib_module_names:
        return PYTHON
    # A module without a file is a namespace package, or one that its package has made up.
    places = [*names.get("__path__", ()), getattr(sys.modules.get(package), "__file__", None)]
    return owner(places[0]) if places[0] else None


def is_users_source(names: Mapping[str, Any]) -> bool:
    """Whether the module with these globals is the user's own, and written in Python."""
    return module_owner(names) is None and not (names.get("__file__") or "").endswith((".so", ".pyd"))


@cache
def _site_folders() -> list[Path]:
    """Where packages are installed. On Windows `site` also lists the prefix, which holds Python itself."""
    prefixes = {Path(prefix).resolve() for prefix in site.PREFIXES}
    folders = (Path(folder).resolve() for folder in (*site.getsitepackages(), site.getusersitepackages()))
    return [folder for folder in folders if folder not in prefixes]


def file_digest(path: str | Path) -> str:
    """The SHA-256 of a file's content."""
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def package_digest(package: Path) -> str:
    """An installed package's source. Its version number may stay the same when a user reinstalls theirs."""
    return _source_digest([package])


def _source_digest(roots: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for root in roots:
        for path in sorted(root.rglob("*.py")) if root.is_dir() else [root]:
            if path.is_file():  # and not an editor's lock, which is a dangling link
                digest.update(f"{path.relative_to(root).as_posix()} {file_digest(path)}".encode())
    return digest.hexdigest()


@cache
def environment() -> dict[str, str]:
    """What every result depends on: the releases that rows record, and the library's own source."""
    from importlib.metadata import PackageNotFoundError, version  # slow, and the solver imports this module

    try:
        ours = version("online-adversaries")
    except PackageNotFoundError:
        ours = "not installed"
    return {
        "version": ours,
        "python": f"{sys.version_info.major}.{sys.version_info.minor}",
        "numpy": version("numpy"),
        "scipy": version("scipy"),
        "source": _source_digest(_LIBRARY),
    }
