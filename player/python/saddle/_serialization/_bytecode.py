"""Reads from a function's bytecode which global names and imports it uses."""

import dis
import importlib.util
import types
from collections.abc import Iterator
from contextlib import suppress


def nested(code: types.CodeType) -> Iterator[types.CodeType]:
    """This code, and that of each function, class or comprehension inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from nested(constant)


def _instructions(code: types.CodeType) -> list[dis.Instruction]:
    steps = (step for part in nested(code) for step in dis.get_instructions(part))
    return [step for step in steps if step.opname != "EXTENDED_ARG"]


def strings(code: types.CodeType) -> set[str]:
    return {text for part in nested(code) for text in part.co_consts if isinstance(text, str)}


def global_paths(code: types.CodeType) -> list[list[str]]:
    """Each use of a global, with the attributes taken of it: ["config", "steps", "ETA"]."""
    paths: list[list[str]] = []
    path: list[str] = []
    for step in _instructions(code):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS"):
            paths.append(path := [step.argval])
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD"):
            path.append(step.argval)
        else:
            path = []
    if ["globals"] in paths:
        paths += [[text] for text in sorted(strings(code))]
    return paths


def imports(code: types.CodeType, package: str | None) -> Iterator[tuple[str, tuple[str, ...]]]:
    """For each import statement, the module's full name, and the names after `import` if `from`."""
    steps = _instructions(code)
    for level, names, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname == "IMPORT_NAME":
            with suppress(ImportError):
                name = importlib.util.resolve_name("." * level.argval + step.argval, package)
                yield name, names.argval or ()
