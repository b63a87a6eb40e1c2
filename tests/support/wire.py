"""A client of the plain protocol, with nothing of Saddle's own clients in it."""

import mmap
import os
import queue
import struct
import time

import grpc

from saddle.v1 import referee_pb2 as pb


def channel(address, options=()):
    usual = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1)]
    return grpc.insecure_channel(address, [*usual, *options])


class Stream:
    def __init__(self, address, token=None, name="", options=(), **join):
        self.channel = channel(address, options)
        self.outbox = queue.SimpleQueue()
        self.call = self.channel.stream_stream("/saddle.v1.Referee/Play")(
            iter(self.outbox.get, None)
        )
        #: The bytes of every message that has been read.
        self.received = []
        if token is not None:
            self.outbox.put(
                pb.PlayRequest(join=pb.Join(token=token, name=name, **join)).SerializeToString()
            )

    @classmethod
    def from_environment(cls):
        return cls(os.environ["SADDLE_REFEREE"], os.environ["SADDLE_TOKEN"])

    def write(self, message):
        self.outbox.put(message)

    def send(self, block):
        self.write(pb.PlayRequest(block=block).SerializeToString())

    def read(self):
        self.received.append(next(self.call))
        return pb.PlayResponse.FromString(self.received[-1])

    def status(self):
        """Reads to the end of the stream."""
        try:
            self.received.extend(self.call)
        except grpc.RpcError as error:
            return error.code()
        return grpc.StatusCode.OK


class LaneStream(Stream):
    """The same on a lane, written from docs/protocol.md. It never sleeps, and wakes nobody."""

    RING, REQUESTS, RESPONSES = 1 << 20, 1 << 16, (1 << 16) + (1 << 20)
    WRITTEN, READ, ITS_WRITTEN, ITS_READ, ITS_ASLEEP, CLOSED = 0, 8, 128, 136, 144, 148

    def __init__(self, address, token, name="", **join):
        super().__init__(address, token, name, wants_lane=True, **join)
        self.welcome = super().read()
        self.file = os.open(self.welcome.welcome.lane.path, os.O_RDWR)
        self.memory = mmap.mmap(self.file, 0)
        self.outbox.put(pb.PlayRequest(enter_lane=pb.EnterLane()).SerializeToString())
        # These hold the referee's process number and a digest of the token.
        self.welcome.welcome.lane.path = self.welcome.welcome.lane.path.split("/")[-1]
        self.welcome.welcome.lane.link = ""
        self.received = [self.welcome.SerializeToString()]
        self.pending = b""

    def counter(self, place):
        return memoryview(self.memory).cast("Q")[place // 8]

    def set_counter(self, place, value):
        memoryview(self.memory).cast("Q")[place // 8] = value

    def is_over(self):
        time.sleep(0.0005)
        return self.memory[self.CLOSED] or self.call.done()

    def write_bytes(self, data):
        while data:
            written = self.counter(self.WRITTEN)
            start = written % self.RING
            room = min(self.RING - start, self.RING - written + self.counter(self.ITS_READ))
            piece, data = data[:room], data[room:]
            self.memory[self.REQUESTS + start : self.REQUESTS + start + len(piece)] = piece
            self.set_counter(self.WRITTEN, written + len(piece))
            if not piece and self.is_over():
                return

    def write(self, message):
        self.write_bytes(struct.pack("<I", len(message)) + message)

    def next_message(self):
        over = False
        while len(self.pending) < (end := 4 + int.from_bytes(self.pending[:4], "little")):
            read = self.counter(self.READ)
            start = self.RESPONSES + read % self.RING
            piece = self.memory[start : start + self.counter(self.ITS_WRITTEN) - read]
            self.set_counter(self.READ, read + len(piece))
            self.pending += piece
            if not piece and over:
                return None
            over = not piece and self.is_over()
        self.received.append(self.pending[4:end])
        self.pending = self.pending[end:]
        return self.received[-1]

    def read(self):
        welcome, self.welcome = self.welcome, None
        if welcome:
            return welcome
        message = self.next_message()
        return super().read() if message is None else pb.PlayResponse.FromString(message)

    def status(self):
        while self.next_message() is not None:
            pass
        return super().status()


STREAMS = {"grpc": Stream, "lane": LaneStream}


def draws(first_round, actions, weights, rounds):
    block = mixture(first_round, actions, weights, rounds)
    return pb.Block(first_round=first_round, actions=block.actions, draws=block.mixture)


def sequence(first_round, actions, choices):
    actions = [pb.Action(coordinates=action) for action in actions]
    return pb.Block(first_round=first_round, actions=actions, sequence=pb.Sequence(choices=choices))


def mixture(first_round, actions, weights, rounds):
    actions = [pb.Action(coordinates=action) for action in actions]
    return pb.Block(
        first_round=first_round, actions=actions, mixture=pb.Mixture(weights=weights, rounds=rounds)
    )
