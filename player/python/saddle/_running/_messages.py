"""The referee's errors and notes, in the terms of the Python objects that the user gave.

Each comes as an event with its place apart from its text: see server/text/message.h.
"""

from pathlib import Path

from saddle._games._frames import Frame
from saddle._running._command import Event


def word(event: Event, inputs: Path | None, frame: Frame | None = None) -> str:
    """`inputs` holds the files that were written for the user, which are never named.

    `frame` is the one that a table among them was written from.
    """
    file, line, cell, text = (event.get(key) for key in ("file", "line", "cell", "text"))
    is_written = file and inputs and Path(str(file)).is_relative_to(inputs)
    parts = [event.get("key")]
    if file and not is_written:
        parts.insert(0, f"{file}:{line}" if line else file)
    if option := event.get("option", "").replace("-", "_"):
        parts.append(f"{option}={event['value']}" if event["value"] else option)
    if line and cell:
        text = f"{frame.place(line, cell) if frame and is_written else f'cell {cell}'}{text}"
    return ": ".join(filter(None, [*parts, text]))
