"""One gRPC stream to the referee, on a connection of its own."""

import queue
from collections.abc import Iterator
from typing import Any

import grpc

from saddle._errors import PlayError
from saddle._protocol._environment import Environment

# As in player/client/connection.cc, which gives the reasons.
_CHANNEL_OPTIONS = [
    ("grpc.max_receive_message_length", -1),
    ("grpc.enable_http_proxy", 0),
    ("grpc.enable_retries", 0),
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.use_local_subchannel_pool", 1),
    ("grpc.min_reconnect_backoff_ms", 3000),
]
_PING_OPTIONS = [
    ("grpc.keepalive_time_ms", 5000),
    ("grpc.keepalive_timeout_ms", 10000),
    ("grpc.http2.ping_timeout_ms", 10000),
]


class StreamError(Exception):
    """The stream has ended with this status. No call that the user's own code makes raises this."""

    def __init__(self, code: grpc.StatusCode, details: str) -> None:
        super().__init__(f"{code.name}: {details}")
        self.code, self.details = code, details


class Stream:
    """Calls the referee's `method`, and iterates over its serialized responses.

    A client that cannot resume gives the `patience` with which it waits for the referee to start.
    It sends no pings, as a suspended referee answers none.
    """

    def __init__(
        self, environment: Environment, method: str, patience: float | None = None
    ) -> None:
        options = _CHANNEL_OPTIONS + (_PING_OPTIONS if patience is None else [])
        if environment.tls_roots:
            credentials = grpc.ssl_channel_credentials(environment.tls_roots.encode())
            self._channel = grpc.secure_channel(environment.address, credentials, options)
        else:
            self._channel = grpc.insecure_channel(environment.address, options)
        try:
            if patience is not None and not environment.supervised:
                grpc.channel_ready_future(self._channel).result(patience)
        except grpc.FutureTimeoutError:
            self._channel.close()
            raise PlayError(f"cannot reach the referee at {environment.address}") from None
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self.send = self._outbox.put
        start: Any = self._channel.stream_stream(f"/saddle.v1.{method}")
        self._call = start(iter(self._outbox.get, None), wait_for_ready=patience is not None)

    def __iter__(self) -> Iterator[bytes]:
        try:
            yield from self._call
        except grpc.RpcError as error:
            raise StreamError(error.code(), error.details() or "") from None

    def is_over(self) -> bool:
        return not self._call.is_active()

    def close(self) -> None:
        self._outbox.put(None)
        self._channel.close()
