"""A job as bytes, with the user's own code inside.

A worker may lack the user's files, and the files need not hold the code that this process runs: they may
have been edited since, or the module reloaded or patched. So that code travels by value, and a worker keeps
none of it from one job to the next.
"""

import functools
import io
import pickle
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle

from experiments.introspection.installation import is_users_source
from experiments.introspection.references import lookup_name, references

_CACHED_FUNCTION = type(functools.cache(print))
_LOCATION = ("__file__", "__package__", "__path__")
_LOADING = {"__builtins__", "__loader__", "__spec__"}


class CannotTravel(Exception):
    """The job holds something that cannot be rebuilt in another process, such as a lock."""


def pack(job: object) -> bytes:
    """The job, and after it each of the user's modules that its code may import as it runs."""
    file = io.BytesIO()
    try:
        with ExitStack() as registrations:
            pickler = _Pickler(file, registrations)
            pickler.dump(job)
            sent: set[str] = set()
            while waiting := pickler.imported - sent:
                sent |= waiting
                pickler.dump({name: sys.modules[name] for name in waiting})
            pickler.dump(None)
            pickler.dump(pickler.classes)
    except Exception as error:
        raise CannotTravel(f"{type(error).__name__}: {error}") from error
    return file.getvalue()


@contextmanager
def unpacked(packed: bytes) -> Iterator[Any]:
    """The job. Inside the block, importing one of the user's modules gives the sender's."""
    before = dict(sys.modules)
    modules: dict[str, ModuleType] = {}
    try:
        try:
            unpickler = pickle.Unpickler(io.BytesIO(packed))
            job = unpickler.load()
            for more in iter(unpickler.load, None):
                modules |= more
            # cloudpickle fills a class that it has met before again, and would keep what was deleted since.
            for kind, names in unpickler.load():
                for name in vars(kind).keys() - {*names, "_abc_impl", "__dict__", "__weakref__"}:
                    delattr(kind, name)
        except Exception as error:
            raise CannotTravel(f"{type(error).__name__}: {error}") from error
        sys.modules.update(modules)
        yield job
    finally:
        for name in (sys.modules.keys() - before.keys()) | modules.keys():
            if name in before:
                sys.modules[name] = before[name]
            elif name in modules or _is_importable(sys.modules.get(name)):
                sys.modules.pop(name, None)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO, registrations: ExitStack) -> None:
        super().__init__(file)
        self.registrations = registrations
        self.imported: set[str] = set()
        self.classes: list[tuple[type, list[str]]] = []
        self.shells: dict[int, _Shell] = {}

    def reducer_override(self, thing: Any) -> Any:
        if type(thing) is _Shell:
            return ModuleType, (thing.module.__name__,), _members(thing.module, _LOCATION), None, None, _fill
        if type(thing) is _Globals:
            return vars, (thing.shell,)
        if type(thing) is functools.cached_property:  # without its lock
            return functools.cached_property, (thing.func,), {"attrname": thing.attrname}
        if _is_users(thing):
            return (
                _same,
                (self.shell(thing),),
                _members(thing, vars(thing).keys() - _LOADING),
                None,
                None,
                _fill,
            )
        if isinstance(thing, type | FunctionType | _CACHED_FUNCTION):
            home = sys.modules.get(getattr(thing, "__module__", ""))
            if home is not None and _is_users(home):
                self.by_value(home)
                if isinstance(thing, type):
                    self.classes.append((thing, list(vars(thing))))
                elif isinstance(thing, _CACHED_FUNCTION):
                    return _cached, (thing.__wrapped__, thing.cache_parameters())
        if isinstance(thing, FunctionType) and is_users_source(thing.__globals__):
            self.follow(thing)
        elif lookup_name(thing):
            self.imported |= _users_modules()
        return super().reducer_override(thing)

    def by_value(self, module: ModuleType) -> None:
        if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(module)
            self.registrations.callback(cloudpickle.unregister_pickle_by_value, module)

    def shell(self, module: ModuleType) -> "_Shell":
        return self.shells.setdefault(id(module), _Shell(module))

    def follow(self, function: FunctionType) -> None:
        """Keep the function's globals those of its module, and note what it may import."""
        names = function.__globals__
        home = sys.modules.get(names.get("__name__", ""))
        found = references(function)
        if home is not None and vars(home) is names:
            self.globals_ref.setdefault(id(names), _Globals(self.shell(home)))
            if found.lookup:  # it may read any global
                self.imported.add(home.__name__)
        if found.lookup:  # and import any module
            self.imported |= _users_modules()
        for module in filter(_is_users, found.modules):
            package = module.__name__.partition(".")[0]
            self.imported |= {
                module.__name__,
                *(n for n in _users_modules() if n.partition(".")[0] == package),
            }


@dataclass
class _Shell:
    """Arrives as an empty module. Its functions fill it, and the module itself if that is sent too."""

    module: ModuleType


@dataclass
class _Globals:
    """Arrives as a shell's own dictionary, so that a function sees what is assigned to its module."""

    shell: _Shell


def _members(module: ModuleType, names: Iterable[str]) -> dict[str, Any]:
    members = {name: vars(module)[name] for name in names if name in vars(module)}
    # A namespace package's path is a live object of the import system.
    return members | ({"__path__": list(members["__path__"])} if "__path__" in members else {})


def _same(module: ModuleType) -> ModuleType:
    return module


def _fill(module: ModuleType, members: dict[str, object]) -> None:
    vars(module).update(members)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Callable[..., Any]:
    cached: Callable[..., Any] = functools.lru_cache(**parameters)(function)
    return cached


def _is_users(thing: object) -> bool:
    return isinstance(thing, ModuleType) and is_users_source(vars(thing))


def _is_importable(module: object) -> bool:
    """Whether it is the user's and has a place on disk, unlike those that extension modules make up."""
    return _is_users(module) and not vars(module).keys().isdisjoint(("__file__", "__path__"))


def _users_modules() -> set[str]:
    """All that an import could give, which leaves out the script."""
    loaded = list(sys.modules.items())
    return {name for name, module in loaded if _is_importable(module) and module.__name__ != "__main__"}
