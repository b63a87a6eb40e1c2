"""Makes all the randomness in a learner's process follow from its seat's seed.

There a seed s stands for a hash of s and the seat's seed. So equal seeds stay equal, the two seats
are independent, and one seed repeats a match. While a module is being imported, seeds are as usual.
"""

import functools
import gc
import hashlib
import importlib._bootstrap
import itertools
import operator
import os
import pickle
import random
import sys
import threading
import types
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from typing import Any, get_args

import numpy as np

from saddle._learners._learner import Setting
from saddle._learners._making import AnyLearner, Maker, make_checked
from saddle._own_files import is_own

_NUMPY = (
    np.random.Generator,
    np.random.RandomState,
    np.random.BitGenerator,
    np.random.SeedSequence,
)
_MAX_OBJECTS = 200_000


def is_generator(value: object) -> bool:
    kind = type(value)
    if issubclass(kind, (*_NUMPY, random.Random)):
        return not issubclass(kind, random.SystemRandom)
    return kind.__name__ == "Generator" and kind.__module__.startswith("torch")


def core_of(generator: Any) -> Any:
    """What holds its state, which several generators may share."""
    return getattr(generator, "_bit_generator", generator)


def global_generators() -> tuple[np.random.RandomState, random.Random]:
    """Those behind `np.random.beta`, `scipy.stats` and `random.random`."""
    return np.random.beta.__self__, random.random.__self__  # type: ignore[attr-defined]


def own_modules(modules: Iterable[object]) -> list[object]:
    """Those of the user's own files, and those of any package that defines a learner."""
    kinds: list[type] = list(get_args(AnyLearner))
    for kind in kinds:  # The loop goes on through those that it adds.
        kinds += kind.__subclasses__()
    packages = {kind.__module__.partition(".")[0] for kind in kinds} - {"saddle"}

    def is_wanted(names: dict[str, Any]) -> bool:
        file, package = names.get("__file__"), str(names.get("__name__")).partition(".")[0]
        return isinstance(file, str) and (package in packages or is_own(os.path.abspath(file)))  # noqa: PTH100

    return [each for each in modules if is_wanted(getattr(each, "__dict__", {}))]


def _state(core: Any) -> bytes:
    if isinstance(core, random.Random):
        return pickle.dumps(core.getstate())
    return pickle.dumps(core.state if hasattr(core, "state") else core.get_state().tolist())


def _find_generators(roots: Iterable[object]) -> Iterator[object]:
    """Without entering a module, or a class other than the roots."""
    seen = {id(vars(each)) for each in list(sys.modules.values()) if hasattr(each, "__dict__")}
    stack = [each for each in roots if not isinstance(each, types.ModuleType)][::-1]
    while stack and len(seen) < _MAX_OBJECTS:
        if id(value := stack.pop()) in seen:
            continue
        seen.add(id(value))
        if is_generator(value):
            yield value
        else:
            plain = float | int | str | type | types.ModuleType
            stack += [each for each in gc.get_referents(value) if not issubclass(type(each), plain)]


class _NoWord(int):
    """RandomState checks that an integer seed fits in a word, and after a TypeError takes it for an
    array of words, which can be mixed. For any other use, as in setting a state, it is an integer.
    """

    def __gt__(self, limit: int) -> bool:
        if limit == 2**32 - 1:
            raise TypeError
        return int(self) > limit


class Seeding(ExitStack):
    """Leaving it undoes all that it has done, for a seat in the caller's own process.

    Args:
        carried: Values, modules and functions that were made before the match.
    """

    def __init__(self, carried: list[object]) -> None:
        super().__init__()
        self._carried = carried
        self._key = b""
        self._fresh = itertools.count()
        self._imports = threading.local()  # During an import, it has the modules so far.
        self._seeded: dict[int, object] = {}
        self._streams: dict[bytes, int] = {}

    def make(self, make_learner: Maker, setting: Setting) -> AnyLearner:
        if not self._key:
            self._key = core_of(setting.random)._seed_seq.generate_state(8).tobytes()
            self._carried = [*self._carried, make_learner]
            self._mix_numpy_and_python()
            self._seed_globals("")
            for name in ("torch", "jax"):
                self._mix_library(name)
            self._adopt(self._carried)
            self._replace(importlib._bootstrap, "_load_unlocked", self._importing)
        return make_checked(make_learner, setting)

    @property
    def _is_importing(self) -> bool:
        return hasattr(self._imports, "modules")

    def _mix(self, seed: Any, bits: int = 63) -> Any:
        if self._is_importing:
            return seed
        plain = np.asarray(seed).tolist() if isinstance(seed, np.generic | np.ndarray) else seed
        digest = hashlib.sha256(self._key + repr(plain).encode()).digest()
        return int.from_bytes(digest, "little") % 2**bits

    def _fresh_seed(self) -> int:
        digest = hashlib.sha256(b"%s/%d" % (self._key, next(self._fresh))).digest()
        return int.from_bytes(digest[:16], "little")

    def _replace(self, holder: object, name: str, wrap: Callable[[Any], object]) -> None:
        self.callback(setattr, holder, name, usual := getattr(holder, name))
        setattr(holder, name, wrap(usual))

    def _mix_numpy_and_python(self) -> None:
        """NumPy's types cannot be changed, but each seed passes through one of these names."""

        def seed_python(usual: Any) -> Any:
            return lambda own, a=None, version=2: usual(
                own, self._fresh_seed() if a is None else self._mix(a), version
            )

        bits, legacy = (
            sys.modules[f"numpy.random.{name}"] for name in ("bit_generator", "_mt19937")
        )
        self._replace(bits, "randbits", lambda _: lambda _bits: self._fresh_seed())
        self._replace(
            bits,
            "_int_to_uint32_array",
            lambda usual: lambda n: usual(n if n < 0 else self._mix(n)),
        )
        index = types.SimpleNamespace()
        index.index = lambda n: (int if self._is_importing else _NoWord)(operator.index(n))
        arrays = types.SimpleNamespace(**vars(np))
        arrays.asarray = lambda seed: np.asarray(
            seed if self._is_importing else divmod(self._mix(seed), 2**32)
        )
        self._replace(legacy, "operator", lambda _: index)
        self._replace(legacy, "np", lambda _: arrays)
        self._replace(random.Random, "seed", seed_python)
        self._replace_everywhere(random, "seed", lambda _: global_generators()[1].seed)

    def _mix_library(self, name: str) -> None:
        """For PyTorch and JAX, once they are imported. A user's module may have either name."""
        library: Any = sys.modules.get(name)
        with suppress(AttributeError):
            if name == "torch":
                self._mix_torch(library)
            elif name == "jax":
                fold_in, word = library.random.fold_in, np.uint32(self._mix(name, 32))

                def make_key(usual: Any) -> Any:
                    def mixed(*arguments: Any, **keywords: Any) -> Any:
                        key = usual(*arguments, **keywords)
                        return key if self._is_importing else fold_in(key, word)

                    return mixed

                for maker in ("key", "PRNGKey"):
                    self._replace_everywhere(library.random, maker, make_key)

    def _mix_torch(self, torch: Any) -> None:
        self._replace_everywhere(
            torch, "manual_seed", lambda usual: lambda seed: usual(self._mix(seed))
        )
        self._seed(torch.default_generator, self._mix("torch"))
        usual, mix, fresh = torch.Generator, self._mix, self._fresh_seed

        class Kind(type(usual)):  # type: ignore[misc]
            def __instancecheck__(self, value: object) -> bool:
                return isinstance(value, usual)

        class Generator(usual, metaclass=Kind):  # type: ignore[misc, valid-type]
            def __init__(self, *_: object, **__: object) -> None:
                usual.manual_seed(self, fresh() % 2**63)

            def manual_seed(self, seed: int) -> Any:
                return usual.manual_seed(self, mix(seed))

        self._replace(torch, "Generator", lambda _: Generator)

    def _replace_everywhere(self, module: object, name: str, wrap: Callable[[Any], object]) -> None:
        """Also where `from module import name` has put it."""
        usual = getattr(module, name)
        places = [(getattr(each, "__dict__", {}), name) for each in list(sys.modules.values())]
        places += [(names, alias) for names in self._own_names() for alias in names]
        for names, key in places:
            if type(value := names.get(key)) is type(usual) and value == usual:
                self.callback(names.__setitem__, key, value)
                names[key] = wrap(usual)

    def _own_names(self) -> list[dict[str, Any]]:
        """The globals of the user's modules and functions, and the keywords of a `partial`."""
        names = [vars(each) for each in own_modules(list(sys.modules.values()))]
        names += [
            getattr(each, key, {}) for each in self._carried for key in ("__globals__", "keywords")
        ]
        return [each for each in names if isinstance(each, dict)]

    def _mix_jax_keys(self, jax: Any) -> None:
        """A key cannot be changed, so each variable that holds one gets another."""
        for names in self._own_names():
            for name, key in list(names.items()):
                if not isinstance(key, jax.Array) or id(key) in self._seeded:
                    continue
                if str(key.dtype).startswith("key") or (key.dtype, key.shape) == (np.uint32, (2,)):
                    self.callback(names.__setitem__, name, key)
                    word = np.uint32(self._mix("jax", 32))
                    mix = functools.partial(jax.random.fold_in, data=word)
                    is_batch = key.dtype != np.uint32 and key.ndim
                    names[name] = jax.vmap(mix)(key) if is_batch else mix(key)
                    self._seeded[id(names[name])] = names[name]

    def _importing(self, load: Callable[[Any], Any]) -> Callable[[Any], Any]:
        def load_unmixed(spec: Any) -> Any:
            if self._is_importing:
                self._imports.modules.append(module := load(spec))
                return module
            before = [_state(core_of(each)) for each in global_generators()]
            modules = self._imports.modules = []
            try:
                return load_unmixed(spec)
            finally:
                del self._imports.modules
                self._take_modules(modules)
                if before != [_state(core_of(each)) for each in global_generators()]:
                    self._seed_globals(spec.name)

        return load_unmixed

    def _take_modules(self, modules: list[Any]) -> None:
        for module in modules:
            self._mix_library(getattr(module, "__name__", ""))
        if own := own_modules(modules):
            self._adopt(own)

    def _seed_globals(self, occasion: str) -> None:
        for index, generator in enumerate(global_generators()):
            self._seed(generator, self._mix(("global", index, occasion)))
        with suppress(KeyError, AttributeError):
            self._seed(sys.modules["torch"].default_generator, self._mix(("torch", occasion)))

    def _adopt(self, holders: Iterable[Any]) -> None:
        """Generators in the same state stay alike. The state itself may not be repeatable."""
        with suppress(KeyError, AttributeError):
            self._mix_jax_keys(sys.modules["jax"])
        roots = [vars(h).values() if isinstance(h, types.ModuleType) else [h] for h in holders]
        for generator in list(_find_generators(itertools.chain(*roots))):
            if id(core := core_of(generator)) not in self._seeded:
                stream = self._streams.setdefault(_state(core), len(self._streams))
                self._seed(generator, self._mix(("carried", stream)))

    def _seed(self, generator: Any, seed: int) -> None:
        core = self._seeded[id(core_of(generator))] = core_of(generator)
        if isinstance(core, random.Random):
            self.callback(core.setstate, core.getstate())
            core.seed(seed)
        elif isinstance(core, np.random.SeedSequence):
            self.callback(core.__setstate__, core.__reduce__()[2])  # type: ignore[attr-defined]
            core.__init__(seed)  # type: ignore[misc]
        elif isinstance(core, np.random.BitGenerator):
            if isinstance(generator, np.random.RandomState):  # It caches one Gaussian sample.
                self.callback(generator.set_state, state := generator.get_state(legacy=False))
                generator.set_state({**state, "has_gauss": 0})
            self.callback(setattr, core, "state", core.state)
            self.callback(core.__init__, core._seed_seq or 0)  # type: ignore[misc, attr-defined]
            core.__init__(seed)  # type: ignore[misc]
        else:
            self.callback(core.set_state, core.get_state())
            core.manual_seed(seed)
