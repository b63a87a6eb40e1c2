"""A player that plays one good round and then commits the fault that its argument names.

With no argument it commits none, and plays one round a message to the end. A second argument,
"lane", has it play on a lane.
"""

import math
import mmap
import os
import signal
import sys
import time

import numpy as np

import saddle
from wire import STREAMS, draws, mixture, pb, sequence

BAD_BLOCKS = {
    "nan": lambda good, _: sequence(1, [good * math.nan], [0]),
    "infinite": lambda good, _: sequence(1, [good + math.inf], [0]),
    "outside": lambda good, _: sequence(1, [good + 10], [0]),
    "wrong-length": lambda good, _: sequence(1, [[*good, 0]], [0]),
    "bad-index": lambda good, _: sequence(1, [good], [1]),
    "bad-weights": lambda good, _: mixture(1, [good, good], [1.5, -0.5], 1),
    "bad-draws": lambda good, _: draws(1, [good, good], [0.5, 0.25], 1),
    "not-the-same": lambda good, _: pb.Block(
        first_round=1, same_actions=True, actions=[{"coordinates": good}], sequence={"choices": [0]}
    ),
    "wrong-round": lambda good, _: sequence(7, [good], [0]),
    "empty": lambda good, _: sequence(1, [good], []),
    "overflowing": lambda good, _: mixture(1, [good], [1], 2**64 - 1),
}
PAST_LIMITS = {
    "long-sequence": lambda good, limits: sequence(
        1, [good], [0] * (limits.max_sequence_rounds + 1)
    ),
    "long-draws": lambda good, limits: draws(1, [good], [1], limits.max_sequence_rounds + 1),
    "oversized": lambda _, limits: sequence(1, [np.ones(limits.max_message_bytes // 8)], [0]),
}
# Each with the ending that is recorded.
LANE_FAULTS = {
    "runaway-counter": "bad-block",
    "huge-length": "over-limit",
    "shrinking": "bad-block",
    "scribbling": "bad-block",
    "dying-in-mid-write": "away",
}


def abuse_lane(fault, lane, good):
    """Returns for the faults after which the referee still has something to say."""
    message = pb.PlayRequest(block=sequence(1, [good], [0])).SerializeToString()
    if fault == "runaway-counter":
        lane.set_counter(lane.WRITTEN, 2**63)
    elif fault == "huge-length":
        lane.write_bytes(b"\xff\xff\xff\xff")
    elif fault == "shrinking":
        for size in (0, 1 << 30):
            try:
                os.ftruncate(lane.file, size)
                sys.exit("the size is not sealed")
            except PermissionError:
                pass
        lane.memory.madvise(mmap.MADV_REMOVE)  # This zeroes it, counters and all.
    elif fault == "dying-in-mid-write":
        lane.write_bytes(len(message).to_bytes(4, "little") + message[:-3])
        os.kill(os.getpid(), signal.SIGKILL)
    elif fault == "scribbling":
        random = np.random.default_rng(1)
        while not lane.call.done():
            lane.memory[:] = random.bytes(len(lane.memory))
            time.sleep(0.001)
        sys.exit(1)


def play(fault, transport="grpc"):
    stream = STREAMS[transport].from_environment()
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
        stream.write(b"\xff\xff\xff")
    elif fault == "gigantic":
        stream.write(bytes(1 << 30))
    elif fault in LANE_FAULTS:
        abuse_lane(fault, stream, good)
    elif fault:
        stream.send((BAD_BLOCKS | PAST_LIMITS)[fault](good, welcome.limits))
    status = stream.status().name
    print(status, flush=True)
    return status != "OK"


if __name__ == "__main__":
    sys.exit(play(*sys.argv[1:] or [None]))
