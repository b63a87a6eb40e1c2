"""The referee's errors and notes, in the terms of the Python objects that the user gave.

Each comes as an event with its place apart from its text: see server/text/message.h.
"""

from pathlib import Path

from saddle_games._running._command import Event


def word(event: Event, inputs: Path | None) -> str:
    """`inputs` holds the files that were written for the user, which are never named."""
    file, line, cell, text = (event.get(key) for key in ("file", "line", "cell", "text"))
    parts = [event.get("key")]
    if file and not (inputs and Path(str(file)).is_relative_to(inputs)):
        parts.insert(0, f"{file}:{line}" if line else file)
    if option := event.get("option", "").replace("-", "_"):
        parts.append(f"{option}={event['value']}" if event["value"] else option)
    return ": ".join(filter(None, [*parts, f"cell {cell}{text}" if cell else text]))
