"""Notes for the user, which go to standard error as the referee's do."""

import sys
from collections.abc import Iterable


def show_notes(notes: Iterable[str]) -> None:
    for text in dict.fromkeys(notes):
        print(f"saddle: note: {text}", file=sys.stderr)
