"""Every public name, argument and flag of a released version is still there.

To record a release: python -m tests.test_public_names > tests/samples/public-names-RELEASE.json
"""

import ast
import dataclasses
import inspect
import json
import pkgutil
import re
import textwrap
from functools import cache
from importlib import import_module
from pathlib import Path

import pytest
from typer.main import get_command

from experiments.cli import _COMMANDS, _application
from tests.support import PACKAGES, PUBLIC_MODULES, ROOT, SAMPLES


def parameters(function):
    """As in a definition, where `name=` has a default. None if it is not a function of ours."""
    if not inspect.isfunction(function := inspect.unwrap(getattr(function, "__func__", function))):
        return None
    found = []
    for each in inspect.signature(function).parameters.values():
        if each.kind is each.KEYWORD_ONLY and "*" not in found and "*args" not in found:
            found.append("*")
        variadic = {each.VAR_POSITIONAL: "*args", each.VAR_KEYWORD: "**options"}
        found.append(variadic.get(each.kind, each.name + "=" * (each.default is not each.empty)))
    return " ".join(found)


def accepts(now, released):
    """Whether every call that fitted the released parameters fits the present ones."""

    def parts(text):
        ordered, _, named = text.replace("**options", "").replace("*args", "*").partition("*")
        return [[word.rstrip("=") for word in part.split()] for part in (ordered, named)]

    def required(text):
        return {word for word in text.split() if word.isidentifier()}

    (ordered, named), (old_ordered, old_named) = parts(now), parts(released)
    return (
        ordered[: len(old_ordered)] == old_ordered
        and (set(old_named) <= {*ordered, *named} or "**options" in now)
        and required(now) <= required(released)
        and all(word in now for word in ("*args", "**options") if word in released)
    )


@cache
def own_members(kind):
    """What a class itself defines, declares or assigns to `self`."""
    names = {*vars(kind), *inspect.get_annotations(kind)}
    for method in vars(kind).values():
        if inspect.isfunction(method) and Path(inspect.getfile(inspect.unwrap(method))).is_file():
            for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(method)))):
                assigned = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
                names |= {node.attr} if assigned and ast.unparse(node.value) == "self" else set()
    return {name for name in names if not name.startswith("_")}


def members(kind, besides=()):
    ours = (base for base in kind.__mro__ if base.__module__.startswith(PACKAGES) and base not in besides)
    return sorted({name for base in ours for name in own_members(base)})


def public_names(inherited):
    """Each name with its parameters, if it has any. A class is followed by its bases and its members."""
    modules = map(import_module, PUBLIC_MODULES)
    things = {f"{each.__name__}.{name}": getattr(each, name) for each in modules for name in each.__all__}
    # Users get these without importing them, so they may move, and need no constructor.
    for path in re.findall(r"autoclass:: (\S+)", (ROOT / "docs/api/returned.rst").read_text("utf-8")):
        things[f"returned.{path.rpartition('.')[2]}"] = pkgutil.resolve_name(path)
    classes = {thing for thing in things.values() if inspect.isclass(thing)}
    found = {}
    for name, thing in things.items():
        found[name] = parameters(thing)
        if inspect.isclass(thing):
            found[name] = None if name.startswith("returned.") else parameters(thing.__init__)
            bases = [base for base in thing.__mro__[1:] if base in classes]
            found |= {f"{name} is a {base.__name__}": None for base in bases}
            covered = () if inherited else {each for base in bases for each in base.__mro__}
            fields = (
                [each.name for each in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else ()
            )
            for member in members(thing, covered):
                method = None if member in fields else inspect.getattr_static(thing, member, None)
                found[f"{name}.{member}"] = parameters(method)
    return found


def command_line():
    """Each command with its arguments, and each flag with whether it takes a value."""
    application = get_command(_application(list(_COMMANDS)))
    found = {}
    for name, command in [("referee", application), *application.commands.items()]:
        name = name if command is application else f"referee {name}"
        options = [each for each in command.params if each.param_type_name == "option"]
        arguments = [each for each in command.params if each not in options]
        words = [f"argument{n}" + "=" * (not each.required) for n, each in enumerate(arguments)]
        found[name] = " ".join([*words, "*", *(each.name for each in options if each.required)])
        for option in options:
            for flag in option.opts + option.secondary_opts:
                found[f"{name} {flag}"] = "" if option.is_flag else "value"
    return found


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("public-names-*.json")), ids=lambda path: path.stem)
def test_the_public_names_of_a_release_still_take_the_same_arguments(path):
    released, now = json.loads(path.read_text(encoding="utf-8")), public_names(True) | command_line()
    assert [name for name in released if name not in now] == []
    changed = {
        name: (old, now[name])
        for name, old in released.items()
        if old is not None and (now[name] is None or not accepts(now[name], old))
    }
    assert changed == {}


@pytest.mark.parametrize(
    ("now", "fits"),
    [
        ("game rng= * steps=", True),
        ("game= rng= more= * other= steps=", True),
        ("game rng= steps=", True),
        ("game seed= * steps=", False),
        ("game more= rng= * steps=", False),
        ("game * rng= steps=", False),
        ("game rng * steps=", False),
        ("game rng= * steps= more", False),
        ("game rng=", False),
    ],
)
def test_a_signature_may_only_grow(now, fits):
    assert accepts(now, "game rng= * steps=") == fits


if __name__ == "__main__":
    print(json.dumps(public_names(False) | command_line(), indent=0))
