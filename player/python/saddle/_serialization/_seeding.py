"""Every source of randomness in a learner's process, seeded from its seat's seed."""

import gc
import hashlib
import pickle
import random
import sys
import types
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from typing import Any

import numpy as np

from saddle._learners._learner import Setting
from saddle._learners._making import AnyLearner, Maker, make_checked
from saddle._serialization._rebuild import global_generators

_KINDS = (np.random.Generator, np.random.RandomState, np.random.BitGenerator, random.Random)
_MAX_OBJECTS = 200_000
_PICKLED = (
    "its generator {} would give the same numbers to both players and for every seed, so it is "
    "seeded again from each seat's seed, as setting.random is"
)
_IMPORTED = (
    _PICKLED + ". Anything that its module draws from it on import is the same in every match"
)
_MADE = (
    "its generator {} was given a seed in __init__, and is seeded again from each seat's seed only "
    "after __init__. With a fixed seed, anything that __init__ draws from it is the same in every "
    "match; setting.random has no such problem"
)


def is_generator(value: object) -> bool:
    kind = type(value)
    return (issubclass(kind, _KINDS) and not issubclass(kind, random.SystemRandom)) or (
        kind.__name__ == "Generator" and kind.__module__.startswith("torch")
    )


def core_of(generator: Any) -> Any:
    """What holds its state, which several generators may share."""
    return getattr(generator, "_bit_generator", generator)


def _entropy(generator: Any) -> Any:
    return getattr(getattr(core_of(generator), "_seed_seq", None), "entropy", None)


def _digest(generator: Any, drawn: bool) -> str:
    """Of its state, if its seed may have been drawn from the seat's own generators."""
    if not drawn:
        return "fixed"
    core = core_of(generator)
    state = getattr(core, "state", None) or getattr(core, "getstate", None) or core.initial_seed
    return hashlib.sha256(pickle.dumps(state() if callable(state) else state)).hexdigest()


def _reachable_generators(root: object) -> Iterator[object]:
    """Without entering a module, or a class other than `root`."""
    seen = {id(vars(each)) for each in list(sys.modules.values()) if hasattr(each, "__dict__")}
    stack = [root]
    while stack and len(seen) < _MAX_OBJECTS:
        if id(value := stack.pop()) in seen:
            continue
        seen.add(id(value))
        if is_generator(value):
            yield value
        elif value is root or not issubclass(type(value), type | types.ModuleType):
            stack += [
                each for each in gc.get_referents(value) if not isinstance(each, float | int | str)
            ]


class Seeding(ExitStack):
    """Leaving it puts every generator back as it was, for a seat in the caller's own process.

    Args:
        note: Is told of each generator whose seed was the user's. It also gets a digest, which is
            the same in two processes unless that seed came from the seat's.
    """

    def __init__(self, note: Callable[[str, str], None]) -> None:
        super().__init__()
        self._note = note
        self._seeds: np.random.SeedSequence | None = None
        # The generators that follow the seat's seed, by their cores; and the seeds given to such.
        self._seeded: dict[int, object] = {}
        self._issued: set[int] = set()

    def make(
        self,
        holders: Iterable[tuple[str, object]],
        make_learner: Maker,
        setting: Setting,
    ) -> AnyLearner:
        """`holders` are the named values that were pickled with it and may hold generators."""
        own = core_of(setting.random)._seed_seq
        self._seeds = np.random.SeedSequence(own.entropy, spawn_key=(*own.spawn_key, 2**31))
        self._issued.add(own.entropy)
        self._replace_entropy(self._seeds.spawn(1)[0])
        self._seed_globals()
        self._adopt(holders, _PICKLED)
        before = self._states(setting)
        learner = make_checked(make_learner, setting)
        held = [(f"self.{name}", value) for name, value in getattr(learner, "__dict__", {}).items()]
        drawn = self._states(setting) != before
        self._adopt([*held, ("(inside the learner)", learner)], _MADE, drawn)
        if core_of(numpys := global_generators()[0])._seed_seq is None:  # np.random.seed does that.
            self._note(_MADE.format("np.random"), _digest(numpys, drawn=True))
        self._seed_globals()
        return learner

    def adopt_module(self, module: types.ModuleType) -> None:
        """For one of the user's that has just been imported."""
        if self._seeds is not None:
            self._adopt(((f"{module.__name__}.{k}", v) for k, v in vars(module).items()), _IMPORTED)
            self._seed_globals()

    def _next_seed(self, seeds: np.random.SeedSequence | None = None) -> int:
        seeds = seeds or self._seeds
        assert seeds is not None
        seed = int.from_bytes(seeds.spawn(1)[0].generate_state(4).tobytes(), "little")
        self._issued.add(seed)
        return seed

    @staticmethod
    def _states(setting: Setting) -> object:
        numpys, pythons = global_generators()
        return (
            setting.random.bit_generator.state,
            pickle.dumps(numpys.get_state()),
            pythons.getstate(),
        )

    def _replace_entropy(self, seeds: np.random.SeedSequence) -> None:
        """A generator that is given no seed takes the next of these."""
        seed_python = random.Random.seed

        def seed(generator: random.Random, a: Any = None, version: int = 2) -> None:
            if a is None:
                self._seeded[id(generator)] = None
            else:
                self._seeded.pop(id(generator), None)
            seed_python(generator, self._next_seed(seeds) if a is None else a, version)

        for holder, name, value in (
            (np.random.bit_generator, "randbits", lambda _bits: self._next_seed(seeds)),
            (random.Random, "seed", seed),
        ):
            self.callback(setattr, holder, name, getattr(holder, name, None))
            setattr(holder, name, value)

    def _seed_globals(self) -> None:
        for generator in global_generators():
            self._seed(generator, self._next_seed())
        # Whether the caller has loaded PyTorch must not change the other seeds.
        seed = self._next_seed()
        with suppress(KeyError, AttributeError):
            self._seed(sys.modules["torch"].default_generator, seed)

    def _adopt(self, named: Iterable[tuple[str, object]], note: str, drawn: bool = False) -> None:
        """`drawn` says that the seeds may have been drawn from the seat's own generators."""
        for name, root in list(named):
            for generator in _reachable_generators(root):
                entropy = _entropy(generator)
                is_whole = isinstance(entropy, int)
                if id(core_of(generator)) in self._seeded or (is_whole and entropy in self._issued):
                    continue
                self._note(note.format(name), _digest(generator, drawn))
                self._seed(generator, self._next_seed())

    def _seed(self, generator: Any, seed: int) -> None:
        core = core_of(generator)
        if isinstance(core, random.Random):
            self.callback(core.setstate, core.getstate())
            core.seed(seed)
        elif isinstance(core, np.random.BitGenerator):
            if isinstance(generator, np.random.RandomState):  # It caches one Gaussian sample.
                self.callback(generator.set_state, state := generator.get_state(legacy=False))
                generator.set_state({**state, "has_gauss": 0})
            self.callback(setattr, core, "state", core.state)
            self.callback(core.__init__, core._seed_seq or 0)  # type: ignore[misc, attr-defined]
            core.__init__(seed)  # type: ignore[misc]
        else:
            self.callback(core.set_state, core.get_state())
            core.manual_seed(seed % 2**63)
        self._seeded[id(core)] = core
