"""A player that plays one good round and then commits the fault that its argument names.

With no argument it commits none, and plays one round a message to the end.
"""

import math
import os
import signal
import sys
import time

import numpy as np

import saddle
from wire import Stream, mixture, sequence

BAD_BLOCKS = {
    "nan": lambda good, _: sequence(1, [good * math.nan], [0]),
    "infinite": lambda good, _: sequence(1, [good + math.inf], [0]),
    "outside": lambda good, _: sequence(1, [good + 10], [0]),
    "wrong-length": lambda good, _: sequence(1, [[*good, 0]], [0]),
    "bad-index": lambda good, _: sequence(1, [good], [1]),
    "bad-weights": lambda good, _: mixture(1, [good, good], [1.5, -0.5], 1),
    "wrong-round": lambda good, _: sequence(7, [good], [0]),
    "empty": lambda good, _: sequence(1, [good], []),
    "overflowing": lambda good, _: mixture(1, [good], [1], 2**64 - 1),
}
PAST_LIMITS = {
    "long-sequence": lambda good, limits: sequence(
        1, [good], [0] * (limits.max_sequence_rounds + 1)
    ),
    "oversized": lambda _, limits: sequence(1, [np.ones(limits.max_message_bytes // 8)], [0]),
}


def play(fault):
    stream = Stream.from_environment()
    welcome = stream.read().welcome
    good = saddle.ActionSet(welcome.action_set).maximize(np.ones(welcome.action_set.dimension))
    if fault == "never-reading":
        length = welcome.limits.max_sequence_rounds
        for index in range(200):
            stream.send(sequence(index * length, [good], [0] * length))
        time.sleep(600)
    for first_round in range(1 if fault else welcome.rounds):
        stream.send(sequence(first_round, [good], [0]))
        if stream.read().HasField("end"):
            return 0
    if fault == "crashing":
        os.kill(os.getpid(), signal.SIGKILL)
    elif fault == "silent":
        time.sleep(600)
    elif fault == "garbage":
        stream.outbox.put(b"\xff\xff\xff")
    elif fault == "gigantic":
        stream.outbox.put(bytes(1 << 30))
    elif fault:
        stream.send((BAD_BLOCKS | PAST_LIMITS)[fault](good, welcome.limits))
    status = stream.status().name
    print(status, flush=True)
    return status != "OK"


if __name__ == "__main__":
    sys.exit(play(sys.argv[1] if sys.argv[1:] else None))
