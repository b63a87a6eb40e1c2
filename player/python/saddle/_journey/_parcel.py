"""A learner or a payoff function, packed for its own process. `_guest_play` reads the format."""

import io
import os
import pickle
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO, Any

from saddle._journey import _guest_play, _settings
from saddle._journey._fingerprint import fingerprint
from saddle._journey._guard import Guard
from saddle._journey._packer import Packer
from saddle._journey._survey import HoldsTheGameError, Survey


class _Receiver(pickle.Unpickler):
    def __init__(self, file: IO[bytes], definitions: Sequence[object]) -> None:
        super().__init__(file)
        self._definitions = definitions

    def persistent_load(self, index: int) -> object:
        return self._definitions[index]


class Parcel:
    """`title` names it in errors, and `advice` says where to make what cannot be pickled."""

    def __init__(
        self, make_learner: Callable[..., object], title: str, guard: Guard, advice: str
    ) -> None:
        self._make_learner = make_learner
        self._settings = _settings.read()
        try:
            self.survey = Survey(make_learner, guard)
            self.data = self._pack(guard)
        except HoldsTheGameError:
            raise ValueError(
                f"{title} refers to the game's {guard.secret_name}, which no player may know; its "
                "own dimension is setting.action_set.dimension"
            ) from None
        except Exception as error:
            raise TypeError(
                f"{title} cannot be pickled for a process of its own: {error}. {advice}"
            ) from None
        self.notes = self.survey.notes + [
            f"{file} has changed since it was imported, and plays as it was; reload it if need be"
            for file, text, _ in self.survey.sources.values()
            if file and Path(file).read_bytes() != text
        ]

    def _pack(self, guard: Guard) -> bytes:
        packer = Packer(body := io.BytesIO(), self.survey.modules, guard)
        packer.dump(self.survey.slots)
        packer.after_slots = True
        packer.dump(self._make_learner)
        self._definitions = list(packer.found.definitions.values())
        packer.dump((self._definitions, self.survey.generators))
        label = _guest_play.Label(
            os.getcwd(),  # noqa: PTH109
            [os.path.abspath(folder) for folder in sys.path],  # noqa: PTH100
            _guest_play.PYTHON,
            self.survey.sources,
            self._settings,
            sys.argv,
        )
        return pickle.dumps(tuple(label)) + body.getvalue()

    def fingerprint(self) -> str:
        """It changes with the learner's code and the values that it uses, and nothing else."""
        arguments = sys.argv[1:] if self.survey.reads_arguments else []
        variables = [f"{name}={os.environ[name]}" for name in self.survey.variables]
        precisions = _settings.unusual_precisions(self._settings)
        used = (self._make_learner, self.survey.slots, arguments + variables, precisions)
        return fingerprint(used, self.survey.modules)

    def receive(self, path: Path) -> Any:
        """What the learner's process sent back; None if there is nothing that can be read here."""
        try:
            return _Receiver(io.BytesIO(path.read_bytes()), self._definitions).load()
        except Exception:
            return None
