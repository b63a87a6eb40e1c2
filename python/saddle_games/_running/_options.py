"""Match options, from keyword arguments. The referee checks their values."""

import difflib
import numbers
from collections.abc import Mapping

NAMES = (
    "rounds",
    "steps",
    "until_gap",
    "watch",
    "time_limit",
    "checkpoints",
    "tally_from",
    "noise",
    "feedback",
    "rewards",
    "transport",
    "seed",
    "timeout",
    "join_grace",
    "trust_players",
)


def to_text(options: Mapping[str, object]) -> dict[str, str]:
    texts = {}
    value: object
    for name, value in options.items():
        if name not in NAMES:
            hint = "".join(
                f" Did you mean {near}?" for near in difflib.get_close_matches(name, NAMES, 1)
            )
            raise TypeError(f"there is no option {name!r}; there are {', '.join(NAMES)}.{hint}")
        if name == "trust_players":
            if value not in (True, False, None):
                raise TypeError(f"{name} should be True or False, not {value!r}")
            value = None if value is None else str(bool(value)).lower()
        if isinstance(value, bool) or not isinstance(value, str | numbers.Real | None):
            raise TypeError(f"{name} should be a number or a word, not {value!r}")
        if isinstance(value, numbers.Real):
            whole = isinstance(value, numbers.Integral) or (
                float(value).is_integer() and abs(float(value)) < 1e19
            )
            texts[name] = str(int(value) if whole else float(value))  # type: ignore[call-overload]
        elif value is not None:
            texts[name] = value
    return texts
