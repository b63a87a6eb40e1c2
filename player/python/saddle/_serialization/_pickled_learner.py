"""A learner or a payoff function, pickled for its own process. `_file_format` reads the format."""

import io
import os
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from saddle._serialization import _file_format, _settings
from saddle._serialization._dependencies import Dependencies, HoldsTheGameError
from saddle._serialization._fingerprint import fingerprint
from saddle._serialization._game_guard import GameGuard
from saddle._serialization._pickler import LearnerPickler
from saddle._serialization._user_code import digest_of_source
from saddle._serialization._views import find_views


class PickledLearner:
    """`title` names it in errors, and `advice` says where to make what cannot be pickled."""

    def __init__(
        self, make_learner: Callable[..., object], title: str, guard: GameGuard, advice: str
    ) -> None:
        self._make_learner = make_learner
        self._settings = _settings.read()
        try:
            self.dependencies = Dependencies(make_learner, guard)
            self.data = self._pickle(guard)
        except HoldsTheGameError:
            raise ValueError(
                f"{title} refers to the game's {guard.secret_name} or to a copy, which no player "
                "may know; its own dimension is setting.action_set.dimension. To play it all the "
                "same, give trust_players=True"
            ) from None
        except Exception as error:
            raise TypeError(
                f"{title} cannot be pickled for a process of its own: {error}. {advice}"
            ) from None

    def _pickle(self, guard: GameGuard) -> bytes:
        pickler = LearnerPickler(body := io.BytesIO(), self.dependencies.modules, guard)
        pickler.views = find_views(self.dependencies.arrays)
        pickler.dump(self.dependencies.attributes)
        pickler.after_attributes = True
        pickler.dump(self._make_learner)
        self._definitions = list(pickler.found.definitions.values())
        pickler.dump((self._definitions, self.dependencies.generators))
        header = _file_format.Header(
            os.getcwd(),  # noqa: PTH109
            [os.path.abspath(folder) for folder in sys.path],  # noqa: PTH100
            _file_format.PYTHON,
            self.dependencies.sources,
            self._settings,
            sys.argv,
        )
        return pickle.dumps(tuple(header)) + body.getvalue()

    def fingerprint(self, is_seeded: bool) -> str:
        """It changes with the learner's code and the values that it uses, and nothing else."""
        arguments = sys.argv[1:] if self.dependencies.reads_arguments else []
        variables = [f"{name}={os.environ[name]}" for name in self.dependencies.variables]
        precisions = _settings.unusual_precisions(self._settings)
        sources = sorted(
            (name, digest_of_source(text))
            for name, (_, text, _) in self.dependencies.sources.items()
        )
        used = (
            self._make_learner,
            self.dependencies.attributes,
            arguments + variables,
            precisions,
            sources,
        )
        return fingerprint(used, self.dependencies.modules, is_seeded)

    def receive(self, path: Path) -> Any:
        """What the learner's process sent back; None if there is nothing that can be read here."""
        return _file_format.read_reply(path, self._definitions)
