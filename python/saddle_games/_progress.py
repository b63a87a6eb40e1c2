"""A progress bar that appears only for long work, and then goes away."""

import sys
from typing import Any

from tqdm import tqdm


class Bar(tqdm):  # type: ignore[type-arg]
    def __init__(self, unit: str, shown: bool, **options: Any) -> None:
        quiet: dict[str, Any] = {"delay": 1, "leave": False, "miniters": 0, "mininterval": 0.5}
        super().__init__(unit=f" {unit}", disable=not shown, smoothing=0, **quiet, **options)

    def update(self, n: float | None = 1) -> bool | None:
        # A log file keeps every update. A notebook's output is no terminal either, but does not.
        is_shown: bool | None = super().update(n)
        if is_shown and not ("ipykernel" in sys.modules or getattr(sys.stderr, "isatty", bool)()):
            self.mininterval = self.maxinterval = 4 * self.mininterval
        return is_shown

    def say(self, line: str) -> None:
        self.clear()
        print(line, file=sys.stderr)
