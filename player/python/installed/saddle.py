"""Loads the pure client, from saddle_player/, as `saddle`.

The full package installs a folder named saddle, which Python prefers to this file. So the two share
no file, and either can be installed or removed without harm to the other.
"""

import importlib.util
import sys
from pathlib import Path

_spec = importlib.util.spec_from_file_location(
    __name__, Path(__file__).with_name("saddle_player") / "saddle" / "__init__.py"
)
assert _spec is not None and _spec.loader is not None
sys.modules[__name__] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(sys.modules[__name__])
