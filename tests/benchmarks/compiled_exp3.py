"""EXP3 in both seats, over many seeds, in JAX or in Numba. Neither scores or stores anything.

    compiled_exp3.py jax|numba MATRIX.npy ROUNDS SEEDS

It prints the seconds that the play takes: with compilation in JAX, and without it in Numba, which
can keep its compiled code from run to run.
"""

import sys
import time

import numpy as np


def in_jax(losses, rounds, seeds):
    import jax  # noqa: PLC0415
    import jax.numpy as jnp  # noqa: PLC0415

    jax.config.update("jax_enable_x64", True)
    table = jnp.asarray(losses)

    def draw(own, t, uniform):
        strategy = jax.nn.softmax(-jnp.sqrt(np.log(len(own)) / len(own) / t) * own)
        action = jnp.minimum((strategy.cumsum() < uniform).sum(), len(own) - 1)
        return action, strategy[action]

    def play_round(state, t):
        first, second, key = state
        key, fresh = jax.random.split(key)
        uniforms = jax.random.uniform(fresh, (2,))
        (i, x), (j, y) = draw(first, t, uniforms[0]), draw(second, t, uniforms[1])
        return (
            first.at[i].add(table[i, j] / x),
            second.at[j].add((1 - table[i, j]) / y),
            key,
        ), None

    def play(key):
        start = jnp.zeros(losses.shape[0]), jnp.zeros(losses.shape[1]), key
        return jax.lax.scan(play_round, start, jnp.arange(1.0, rounds + 1))[0][0]

    keys = jax.random.split(jax.random.key(1), seeds)
    return lambda: jax.jit(jax.vmap(play))(keys).block_until_ready()


def in_numba(losses, rounds, seeds):
    import numba  # noqa: PLC0415

    @numba.njit(fastmath=True)
    def draw(own, weights, t):
        rate, least, total = np.sqrt(np.log(len(own)) / len(own) / t), own.min(), 0.0
        for action in range(len(own)):
            weights[action] = np.exp(rate * (least - own[action]))
            total += weights[action]
        rest, action = np.random.random() * total - weights[0], 0  # noqa: NPY002
        while rest > 0 and action < len(own) - 1:
            action += 1
            rest -= weights[action]
        return action, weights[action] / total

    @numba.njit(parallel=True)
    def play(losses, rounds, seeds):
        last = np.zeros((seeds, losses.shape[0]))
        for seed in numba.prange(seeds):
            first, second = np.zeros(losses.shape[0]), np.zeros(losses.shape[1])
            weights = np.zeros(max(losses.shape))
            for t in range(1, rounds + 1):
                i, x = draw(first, weights, t)
                j, y = draw(second, weights, t)
                first[i] += losses[i, j] / x
                second[j] += (1 - losses[i, j]) / y
            last[seed] = first
        return last

    play(losses, 1, 1)
    return lambda: play(losses, rounds, seeds)


if __name__ == "__main__":
    matrix = np.load(sys.argv[2])
    prepare = {"jax": in_jax, "numba": in_numba}[sys.argv[1]]
    run = prepare((matrix.max() - matrix) / np.ptp(matrix), int(sys.argv[3]), int(sys.argv[4]))
    start = time.perf_counter()
    run()
    print(time.perf_counter() - start)
