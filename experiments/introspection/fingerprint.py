"""A digest of everything that could change how a game or a player behaves.

It reads live objects and bytecode, not source files: a notebook has none, and a file may have been edited
since it was imported. Where it is in doubt it errs towards a new digest, which only costs time.
"""

import hashlib
import os
import secrets
import sys
import types
from collections import ChainMap
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from experiments.introspection.installation import (
    file_digest,
    is_users_source,
    module_owner,
    package_digest,
)
from experiments.introspection.references import lookup_name, references
from games import Metric
from games.core.described import in_library
from games.core.sequences import RequestArray
from games.core.state.parts import take_apart

_PLAIN = {int, float, complex, bool, str, bytes, Fraction, range, type(None), type(...)}
# Bookkeeping that differs between equal classes or modules, some of it written only on first use.
_INCIDENTAL = {
    *("__module__", "__dict__", "__weakref__", "__doc__", "__firstlineno__", "__slotnames__", "_abc_impl"),
    *("__annotations__", "__annotations_cache__", "__annotate_func__", "__warningregistry__"),
    "__static_attributes__",
    *("__builtins__", "__cached__", "__file__", "__loader__", "__path__", "__spec__"),
}
_CODE = ("code", "names", "varnames", "freevars", "cellvars", "exceptiontable", "flags", "argcount")
_MOST_FILE_NAMES = 1_000
_STATE = 2  # its place among the parts of an object
_IMMUTABLE_TYPE = 1 << 8


@dataclass
class Fingerprint:
    """If some part could not be read, `obstacle` says which, and the digest equals no other."""

    digest: str = ""
    obstacle: str = ""


def fingerprint(thing: object) -> Fingerprint:
    """The same in every process for objects with the same code and values."""
    found = Fingerprint()
    digest = _Walk(found, ChainMap()).digest(thing)
    found.digest = secrets.token_hex() if found.obstacle else digest
    return found


def _classes_by_name(members: set[object] | frozenset[object]) -> list[type]:
    """The members in the order of their names, if they are all classes with different names, and else []."""
    named = {(each.__qualname__, each.__module__): each for each in members if isinstance(each, type)}
    return [named[name] for name in sorted(named)] if len(named) == len(members) else []


class _Walk:
    def __init__(self, found: Fingerprint, seen: ChainMap[int, tuple[int, object]], count: int = 0) -> None:
        # `seen` holds on to each object, so that no id is used twice.
        self.found, self.seen, self.count = found, seen, count

    def digest(self, thing: object) -> str:
        digest, pending = hashlib.sha256(), [thing]
        while pending:
            value = pending.pop()
            try:
                tag, parts = self.split(value)
            except Exception as error:
                self.found.obstacle = f"it uses a {type(value).__name__}, which cannot be compared ({error})"
                continue
            digest.update(f"{len(tag)} {len(parts)} {tag}".encode(errors="backslashreplace"))
            pending += reversed(parts)
        return digest.hexdigest()

    def split(self, value: Any) -> tuple[str, list[object]]:
        """Text that stands for the value itself, and the values inside it."""
        kind = type(value)
        if kind in _PLAIN or isinstance(value, PurePath):
            return repr(value) + _content(value), []
        if kind is types.CodeType:
            return repr([getattr(value, f"co_{name}") for name in _CODE]), [value.co_consts]
        if lookup := lookup_name(value):
            self.note_lookup(lookup)
            return lookup, []
        # Whether equal immutable values are one object is chance. For the others it is behaviour.
        if kind not in (tuple, frozenset):
            if id(value) in self.seen:
                number, _ = self.seen[id(value)]
                return f"same {number}", []
            self.count += 1
            self.seen[id(value)] = self.count, value
        if kind is types.MappingProxyType:
            return "proxy", [dict(value)]
        if isinstance(value, set | frozenset):
            if classes := _classes_by_name(value):  # they share much code, which one walk reads only once
                return "set of classes", [kind, getattr(value, "__dict__", None), *classes]
            # Each member on its own, since the order of iteration differs between processes.
            members = (_Walk(self.found, self.seen.new_child(), self.count).digest(item) for item in value)
            return "set " + " ".join(sorted(members)), [kind, getattr(value, "__dict__", None)]
        if kind in (np.ndarray, np.memmap) and not value.dtype.hasobject:
            data = hashlib.sha256(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data).hexdigest()
            return f"array {value.dtype.descr} {value.shape} {data}", []
        return self.program(value) or self.data(value)

    def program(self, value: object) -> tuple[str, list[object]] | None:
        """Modules, classes and functions. Installed ones are known by their name and release."""
        if isinstance(value, types.ModuleType):
            release = self.release(vars(value))
            return (f"module {value.__name__} {release}", []) if release else ("module", _members(value))
        if isinstance(value, type):
            if release := self.release_of(value):
                return f"class {value.__module__}.{value.__qualname__} {release}", []
            return f"class {value.__qualname__}", [type(value), value.__bases__, *_members(value)]
        if isinstance(value, types.FunctionType):
            _, captured = take_apart(value)
            parts = [value.__code__, *captured]
            if release := self.release(value.__globals__):
                return f"function {value.__globals__.get('__name__')}.{value.__qualname__} {release}", parts
            return "function", [*parts, vars(value), *self.reads(value)]
        if isinstance(value, types.MethodType):
            return "method", [value.__func__, value.__self__]
        if isinstance(value, property):
            return "property", [value.fget, value.fset, value.fdel]
        if isinstance(value, cached_property):
            return "cached property", [value.func]
        if hasattr(value, "__wrapped__") and not isinstance(value, partial) and self.release_of(type(value)):
            return "wrapper", [type(value), value.__wrapped__]  # staticmethod, functools.cache, numba.njit
        return None

    def data(self, value: Any) -> tuple[str, list[object]]:
        """Any other object, by its parts."""
        kind = type(value)
        if isinstance(value, RequestArray):
            return "requests", [kind, value.codes, value.labels]  # and not where they were read from
        form, (*parts,) = take_apart(value)
        if form in ("list", "tuple", "dict") and len(value) > _MOST_FILE_NAMES:
            return (repr(value), []) if _PLAIN.issuperset(map(type, parts)) else (form, parts)
        if form == "named":
            return f"global {parts[0]} {self.release_of(value)}", [kind, getattr(value, "__dict__", None)]
        if form == "object" and type(state := parts[_STATE]) is dict:
            parts[_STATE] = [
                _named(name, part) for name, part in state.items() if not self.derived(kind, name)
            ]
        return form, parts

    def derived(self, kind: type, name: object) -> bool:
        """Whether installed code keeps this attribute only as a cache or a label."""
        if name == "_call":
            return in_library(kind)
        found = getattr(kind, str(name), None)
        if isinstance(found, cached_property):
            return bool(self.release(getattr(found.func, "__globals__", {})))
        return name == "_rows" and issubclass(kind, Metric)

    def reads(self, function: types.FunctionType) -> list[object]:
        """The globals that a function of the user's reads, and the modules that it imports."""
        found = references(function)
        self.note_lookup(found.lookup)
        return [*(_named(*pair) for pair in found.globals), *found.modules]

    def note_lookup(self, name: str) -> None:
        if name:
            self.found.obstacle = f"it reaches code by name, through `{name}`, so what it uses cannot be told"

    def release_of(self, thing: object) -> str:
        """The `release` of the module that defines a class or a built-in function."""
        name = getattr(thing, "__module__", None) or "builtins"
        names = vars(sys.modules[name]) if name in sys.modules else {}
        # A class made by `exec` or a factory such as make_dataclass claims a module that does not hold it.
        if isinstance(thing, type) and not thing.__flags__ & _IMMUTABLE_TYPE:
            outermost = thing.__qualname__.partition(".")[0]
            if "<locals>" in thing.__qualname__ or outermost not in names:
                return ""
        return self.release(names)

    def release(self, names: dict[str, Any]) -> str:
        """What stands for all the code of the module with these globals, or "" if it is the user's own."""
        if is_users_source(names):
            return ""
        whose = module_owner(names)
        return package_digest(whose) if isinstance(whose, Path) else whose or file_digest(names["__file__"])


def _members(holder: object) -> list[object]:
    return [_named(*pair) for pair in sorted(vars(holder).items()) if pair[0] not in _INCIDENTAL]


def _named(name: object, value: object) -> tuple[object, object]:
    """The name as bytes, so that `self.log` is not taken for a file called log."""
    return name.encode() if isinstance(name, str) else name, value


def _content(value: object) -> str:
    """If the value names a file, that file's digest: the player may open it as it runs."""
    return file_digest(value) if isinstance(value, str | Path) and os.path.isfile(value) else ""
