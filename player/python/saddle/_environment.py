"""The SADDLE_ variables that tell a player where to play."""

import os
from pathlib import Path

import grpc

from saddle._errors import PlayError

# As in player/client/connection.cc, which gives the reasons.
_CHANNEL_OPTIONS = [
    ("grpc.max_receive_message_length", -1),
    ("grpc.enable_http_proxy", 0),
    ("grpc.enable_retries", 0),
    ("grpc.keepalive_time_ms", 5000),
    ("grpc.keepalive_timeout_ms", 10000),
    ("grpc.http2.ping_timeout_ms", 10000),
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.use_local_subchannel_pool", 1),
    ("grpc.min_reconnect_backoff_ms", 3000),
]


def read_address() -> str:
    if not os.environ.get("SADDLE_REFEREE"):
        raise PlayError("SADDLE_REFEREE is not set; it should be the referee's HOST:PORT")
    if not (os.environ.get("SADDLE_TOKEN") or os.environ.get("SADDLE_TOKEN_FILE")):
        raise PlayError("neither SADDLE_TOKEN nor SADDLE_TOKEN_FILE is set")
    return os.environ["SADDLE_REFEREE"]


def _read_file(name: str) -> str:
    path = os.environ.get(name)
    try:
        return Path(path).read_text(encoding="utf-8", errors="replace") if path else ""
    except OSError as error:
        raise PlayError(f"{name}: {path}: cannot read: {error.strerror}") from error


def read_token() -> str:
    return (os.environ.get("SADDLE_TOKEN") or _read_file("SADDLE_TOKEN_FILE")).strip()


def read_seed() -> int | None:
    text = (os.environ.get("SADDLE_SEED") or _read_file("SADDLE_SEED_FILE")).strip()
    if text and not text.isdecimal():
        raise PlayError(f"SADDLE_SEED is {text!r}, but should be a whole number")
    return int(text) if text else None


def read_tls_roots() -> bytes | None:
    """The certificates to trust; with none, the connection is not encrypted."""
    path = os.environ.get("SADDLE_TLS_CA_FILE")
    roots = _read_file("SADDLE_TLS_CA_FILE")
    if path and "CERTIFICATE-----" not in roots:
        raise PlayError(f"SADDLE_TLS_CA_FILE: {path} holds no PEM certificate")
    return roots.encode() if path else None


def open_channel(address: str, tls_roots: bytes | None) -> grpc.Channel:
    if tls_roots is None:
        return grpc.insecure_channel(address, _CHANNEL_OPTIONS)
    return grpc.secure_channel(address, grpc.ssl_channel_credentials(tls_roots), _CHANNEL_OPTIONS)
