"""The syntax `name` or `name(arguments)`. Arguments are literals; nothing in them is evaluated."""

import ast
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from games.core.errors import InputError


def split_call(text: str) -> tuple[str, str]:
    """The name, and the text between the brackets that close the call."""
    depth, text = 0, text.strip()
    if not text.endswith(")"):
        return text, ""
    for place in reversed(range(len(text))):
        depth += (text[place] == ")") - (text[place] == "(")
        if depth == 0:
            return text[:place].strip(), text[place + 1 : -1].strip()
    return text, ""


def arguments(text: str, other: Callable[[str], object] = str) -> tuple[list[Any], dict[str, Any]]:
    """Positional and named arguments. `1/3` is a fraction, and what is no literal goes to `other` as text."""

    def value(node: ast.expr) -> object:
        source = ast.get_source_segment(call, node) or ""
        if isinstance(node, ast.List | ast.Tuple):
            return list(map(value, node.elts))
        if source in ("true", "false"):
            return source == "true"
        if re.fullmatch(r"\d+ */ *0*[1-9]\d*", source):
            return Fraction(source.replace(" ", ""))
        try:
            return ast.literal_eval(node)
        except (ValueError, TypeError):
            if isinstance(node, ast.Dict) and all(node.keys):  # one that holds fractions or bare words
                return {key(k): value(v) for k, v in zip(node.keys, node.values, strict=True) if k}
            return other(source)

    def key(node: ast.expr) -> object:
        found = tuple(map(key, node.elts)) if isinstance(node, ast.List | ast.Tuple) else value(node)
        if isinstance(found, dict):
            raise InputError(f"cannot read the arguments {text!r}")
        return frozenset(found) if isinstance(found, set) else found

    call = f"f({text})"
    try:
        parsed = ast.parse(call, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        parsed = None
    if not isinstance(parsed, ast.Call) or not isinstance(parsed.func, ast.Name):
        return [other(text)], {}  # such as a path, or file.py:Class
    if any(keyword.arg is None for keyword in parsed.keywords):
        raise InputError(f"cannot read the arguments {text!r}")
    return list(map(value, parsed.args)), {
        str(keyword.arg): value(keyword.value) for keyword in parsed.keywords
    }


def items(given: object) -> list[Any]:
    """A list as it is, or text split at commas and spaces with whole numbers as ints."""
    if not isinstance(given, str):
        return list(given) if isinstance(given, list | tuple) else [given]
    parts = re.split(r"[,\s]+", given.strip())
    return [int(part) if re.fullmatch(r"0|-?[1-9]\d{0,30}", part) else part for part in parts if part]
