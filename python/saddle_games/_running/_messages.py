"""The referee's errors and notes, in the terms of the Python objects that the user gave.

Each comes as an event with its place apart from its text: see server/text/message.h.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from saddle_games._progress import Bar
from saddle_games._running._command import Event

_SHOWN_FAILURES = 3


def word(event: Event, inputs: Path | None) -> str:
    """`inputs` holds the files that were written for the user, which are never named."""
    file, line, cell, text = (event.get(key) for key in ("file", "line", "cell", "text"))
    parts = [event.get("key")]
    if file and not (inputs and Path(str(file)).is_relative_to(inputs)):
        parts.insert(0, f"{file}:{line}" if line else file)
    if option := event.get("option", "").replace("-", "_"):
        parts.append(f"{option}={event['value']}" if event["value"] else option)
    return ": ".join(filter(None, [*parts, f"cell {cell}{text}" if cell else text]))


class Display(Bar):
    """Shows the progress of a match or a sweep and what it says, and collects its caveats."""

    def __init__(
        self, unit: str, shown: bool, wording: Callable[[Event], str], **options: Any
    ) -> None:
        super().__init__(unit, shown, **options)
        self.caveats: list[str] = []
        self.gathered = False
        self._wording = wording
        self._is_sweep = unit == "matches"
        self._failures = 0

    def hear(self, events: list[Event]) -> None:
        done = self.n
        for event in events:
            match event["kind"]:
                case "progress" if self._is_sweep:
                    done, self.total = event["done"], event["total"]
                case "progress":
                    done = event["done"]
                    self.set_postfix_str(event["text"], refresh=False)
                case "gathered":
                    self.gathered = True
                case "line" | "remark":
                    self.say(event["text"])
                case "note" if self._is_sweep:
                    pass  # It was issued with the game's name, before the sweep began.
                case "note" | "warning":
                    self.caveats.append(self._wording(event))
                case "advice" | "changed":
                    self.say(f"saddle: note: {self._wording(event)}")
                case "failure" if self._failures < _SHOWN_FAILURES:
                    self._failures += 1
                    self.say(f"saddle: {event['text']}")
        self.update(done - self.n)
