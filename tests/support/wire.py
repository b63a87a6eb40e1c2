"""A client of the plain protocol, with nothing of Saddle's own clients in it."""

import os
import queue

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

    def send(self, block):
        self.outbox.put(pb.PlayRequest(block=block).SerializeToString())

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


def sequence(first_round, actions, choices):
    actions = [pb.Action(coordinates=action) for action in actions]
    return pb.Block(first_round=first_round, actions=actions, sequence=pb.Sequence(choices=choices))


def mixture(first_round, actions, weights, rounds):
    actions = [pb.Action(coordinates=action) for action in actions]
    return pb.Block(
        first_round=first_round, actions=actions, mixture=pb.Mixture(weights=weights, rounds=rounds)
    )
