"""The SADDLE_ variables that tell a player where to play."""

import sys
from collections.abc import Mapping
from pathlib import Path

from saddle._errors import PlayError


class Environment:
    """The token and the seed are read later, since the referee writes them only once it listens."""

    def __init__(self, variables: Mapping[str, str]) -> None:
        self._variables = variables
        if not variables.get("SADDLE_REFEREE"):
            raise PlayError("SADDLE_REFEREE is not set; it should be the referee's HOST:PORT")
        if not (variables.get("SADDLE_TOKEN") or variables.get("SADDLE_TOKEN_FILE")):
            raise PlayError("neither SADDLE_TOKEN nor SADDLE_TOKEN_FILE is set")
        sys.audit("saddle.join")  # A sweep then trusts what this process reports of its inputs.
        self.address = variables["SADDLE_REFEREE"]
        #: The referee started this process, and will end it. If silent, it has only been suspended.
        self.supervised = bool(variables.get("SADDLE_SUPERVISED"))
        self.tls_roots = self._read_file("SADDLE_TLS_CA_FILE")
        if (
            path := variables.get("SADDLE_TLS_CA_FILE")
        ) and "CERTIFICATE-----" not in self.tls_roots:
            raise PlayError(f"SADDLE_TLS_CA_FILE: {path} holds no PEM certificate")

    def read_token(self) -> str:
        return self._read_secret("SADDLE_TOKEN")

    def read_seed(self) -> int | None:
        text = self._read_secret("SADDLE_SEED")
        if text and not text.isdecimal():
            raise PlayError(f"SADDLE_SEED is {text!r}, but should be a whole number")
        return int(text) if text else None

    def _read_secret(self, name: str) -> str:
        return (self._variables.get(name) or self._read_file(f"{name}_FILE")).strip()

    def _read_file(self, name: str) -> str:
        path = self._variables.get(name)
        try:
            return Path(path).read_text(encoding="utf-8", errors="replace") if path else ""
        except OSError as error:
            raise PlayError(f"{name}: {path}: cannot read: {error.strerror}") from error
