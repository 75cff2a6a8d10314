"""What every store offers: small expiring records, and cached results. JSON only."""

from contextlib import AbstractContextManager
from typing import Any, Protocol

import orjson


class StoreError(Exception):
    """The store cannot be read or written just now."""


class Store(Protocol):
    """Every method raises StoreError when the store fails."""

    def get(self, key: str) -> Any:
        """None if there is no such record."""

    def set(self, key: str, value: Any, seconds: float | None = None) -> None: ...

    def touch(self, key: str, seconds: float) -> bool:
        """Renew a record; false if it has gone."""

    def delete(self, key: str) -> None: ...

    def locked(self) -> AbstractContextManager[object]: ...

    def recall(self, key: str) -> Any:
        """A cached result, or None."""

    def remember(self, key: str, value: Any) -> None:
        """Cache a result, and drop the oldest ones if that passes the size limit."""

    def close(self) -> None:
        """Drop this thread's connections, as is needed before a fork."""


def encode(value: Any) -> bytes:
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)


def decode(data: object) -> Any:
    """Whatever is not JSON counts as absent."""
    try:
        return orjson.loads(data) if isinstance(data, bytes) else None
    except orjson.JSONDecodeError:
        return None
