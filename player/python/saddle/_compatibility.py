"""The names that modules had in earlier releases, by which stored pickles refer to them."""

import importlib
import sys
from importlib.machinery import ModuleSpec

#: For each former name, the present one.
MOVED = {
    "saddle._client": "saddle._protocol._player",
    "saddle._games._arrays": "saddle_games._games._arrays",
    "saddle._games._game": "saddle_games._games._game",
    "saddle._games._keys": "saddle_games._games._keys",
    "saddle._games._labels": "saddle_games._games._labels",
    "saddle._gradient": "saddle._learners._gradient",
    "saddle._journey._rebuild": "saddle._serialization._rebuild",
    "saddle._lab._game": "saddle_games._games._game",
    "saddle._learner": "saddle._learners._learner",
    "saddle._records": "saddle._learners._records",
    "saddle._results._match_files": "saddle_games._results._match_files",
    "saddle._results._result": "saddle_games._results._result",
    "saddle._results._sweep_result": "saddle_games._results._sweep_result",
    "saddle._sets": "saddle._action_sets._action_set",
    "saddle._vector": "saddle._learners._vector",
}
_FORMER_PACKAGES = ("saddle._games", "saddle._journey", "saddle._lab", "saddle._results")


class FormerNames:
    """A finder and a loader for `sys.meta_path`, which imports a module under its former name."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name in _FORMER_PACKAGES:
            return ModuleSpec(name, None, is_package=True)
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: object) -> None:
        name = vars(module)["__name__"]
        sys.modules[name] = importlib.import_module(MOVED[name])
