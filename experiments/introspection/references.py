"""The globals and modules that a function can reach, read from its bytecode."""

import builtins
import dis
import importlib
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

# Ways to reach code or globals by a name that may be worked out at run time, by the module that offers each.
_LOOKUPS = {
    "builtins": ("globals", "eval", "exec", "__import__"),
    "importlib": ("import_module", "__import__"),
    "importlib.util": ("module_from_spec",),
    "inspect": ("getmodule",),
    "pkgutil": ("resolve_name",),
    "pydoc": ("locate",),
    "runpy": ("run_module", "run_path"),
    "sys": ("modules",),
}
_NAMES = {name for names in _LOOKUPS.values() for name in names}
# As attributes these are common words, which count only on the module that offers them.
_COMMON = {"globals", "eval", "exec", "locate", "resolve_name", "modules"}
_BOOKKEEPING = ("EXTENDED_ARG", "PRECALL", "PUSH_NULL")


@dataclass
class References:
    """What a function, with those defined inside it, takes from outside."""

    globals: list[tuple[str, object]] = field(default_factory=list)
    modules: list[ModuleType] = field(default_factory=list)
    """Those that it imports as it runs, or looks up by a name that is written out."""
    lookup: str = ""
    """The name of a lookup whose target cannot be told, if it makes one."""


def references(function: FunctionType) -> References:
    """Read a function's code. The modules that it would import are imported now."""
    found = References()
    _read(function.__code__, function.__globals__, found)
    return found


def lookup_name(value: object) -> str:
    """The name of `value` if it is a way to reach code by name, such as `eval`, and "" if not."""
    name = getattr(value, "__name__", "") if callable(value) else ""
    if value is sys.modules:
        name = "modules"
    offered = (sys.modules.get(module) for module, names in _LOOKUPS.items() if name in names)
    return name if any(getattr(module, name, None) is value for module in offered) else ""


@lru_cache(maxsize=1024)
def _instructions(code: CodeType) -> Sequence[dis.Instruction]:
    return [step for step in dis.get_instructions(code) if step.opname not in _BOOKKEEPING]


def _read(code: CodeType, names: dict[str, Any], found: References) -> None:
    steps = _instructions(code)
    for index, step in enumerate(steps):
        name, lookup = step.argval, ""
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            lookup = lookup_name(names.get(name, vars(builtins).get(name)))
            if name in names and name != "__name__" and not lookup:
                found.globals.append((name, names[name]))
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD", "IMPORT_FROM") and name in _NAMES:
            if name not in _COMMON or name in _LOOKUPS.get(_holder(steps[: index + 1], names), ()):
                lookup = name
        elif step.opname == "IMPORT_NAME":
            level, wanted = steps[index - 2].argval, steps[index - 1].argval
            with suppress(ImportError):
                found.modules.append(__import__(name, names, None, wanted, level))
        if lookup in ("import_module", "modules") and (target := _sole_argument(steps[index + 1 :], names)):
            with suppress(ImportError):
                found.modules.append(importlib.import_module(target))
        elif lookup:
            found.lookup = lookup
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            _read(constant, names, found)


def _holder(steps: Sequence[dis.Instruction], names: dict[str, Any]) -> str:
    """The name of the module whose attribute the last step takes, as far as it shows."""
    if steps[-1].opname == "IMPORT_FROM":
        return next(str(step.argval) for step in reversed(steps) if step.opname == "IMPORT_NAME")
    loaded = steps[-2].argval
    name = str(loaded[-1] if isinstance(loaded, tuple) and loaded else loaded)  # one step may load two locals
    return names[name].__name__ if isinstance(names.get(name), ModuleType) else name


def _sole_argument(steps: Sequence[dis.Instruction], names: dict[str, Any]) -> str:
    """The name in `("name")`, `["name"]` or `[__name__]`, if the steps begin with one of those."""
    if len(steps) < 2 or steps[1].is_jump_target:
        return ""
    load, use = steps[:2]
    indexes = use.opname == "BINARY_SUBSCR" or (use.opname, use.argrepr) == ("BINARY_OP", "[]")
    if not indexes and (use.opname, use.arg) != ("CALL", 1):
        return ""
    if (load.opname, load.argval) == ("LOAD_GLOBAL", "__name__"):
        name = names.get("__name__", "")
        return name if getattr(sys.modules.get(name), "__dict__", None) is names else ""
    return load.argval if load.opname == "LOAD_CONST" and isinstance(load.argval, str) else ""
