"""Copies process-wide settings, such as PyTorch's default precision, to a learner's process."""

import importlib
import sys
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple


class _Setting(NamedTuple):
    """One module's setting. Both functions take that module."""

    read: Callable[[Any], object]
    write: Callable[[Any, Any], object]
    #: For a precision, its value in a fresh process.
    usual: object = None


def _read_filters(_module: object) -> list[tuple[str, str, str, int]]:
    """Those that decide what becomes of NumPy's warnings, such as of an overflow."""

    def text(pattern: Any) -> str:
        return str(getattr(pattern, "pattern", pattern or ""))

    return [
        (action, text(message), text(module), line)
        for action, message, kind, module, line in warnings.filters
        if issubclass(RuntimeWarning, kind)
    ]


def _write_filters(_module: object, filters: list[tuple[Any, str, str, int]]) -> None:
    for action, message, module, line in reversed(filters):
        warnings.filterwarnings(action, message, RuntimeWarning, module, line)


_SETTINGS = {
    "sys": _Setting(lambda m: m.getrecursionlimit(), lambda m, limit: m.setrecursionlimit(limit)),
    "warnings": _Setting(_read_filters, _write_filters),
    "numpy": _Setting(lambda m: m.geterr(), lambda m, errors: m.seterr(**errors)),
    "decimal": _Setting(
        lambda m: m.getcontext().prec, lambda m, digits: setattr(m.getcontext(), "prec", digits), 28
    ),
    "mpmath": _Setting(lambda m: m.mp.prec, lambda m, bits: setattr(m.mp, "prec", bits), 53),
    "torch": _Setting(
        lambda m: str(m.get_default_dtype()).removeprefix("torch."),
        lambda m, name: m.set_default_dtype(getattr(m, name)),
        "float32",
    ),
    "jax": _Setting(
        lambda m: m.config.jax_enable_x64,
        lambda m, enabled: m.config.update("jax_enable_x64", enabled),
        False,
    ),
}


def read() -> dict[str, object]:
    """By the names of the modules that are loaded."""
    settings = {}
    for name, setting in _SETTINGS.items():
        with suppress(KeyError, AttributeError):  # A module of the user's may have that name.
            settings[name] = setting.read(sys.modules[name])
    return settings


def unusual_precisions(settings: Mapping[str, object]) -> dict[str, object]:
    return {
        name: value
        for name, value in settings.items()
        if _SETTINGS[name].usual not in (None, value)
    }


def write(settings: Mapping[str, object]) -> None:
    """Imports a library only to change its precision: the learner may import it later."""
    for name, value in settings.items():
        if name in sys.modules or name in unusual_precisions(settings):
            with suppress(ImportError):
                _SETTINGS[name].write(importlib.import_module(name), value)
