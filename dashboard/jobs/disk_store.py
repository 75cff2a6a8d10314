"""The store for one machine: diskcache in a private folder, made anew if it is lost or damaged."""

import os
import shutil
import sqlite3
import stat
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import diskcache
from diskcache.core import DBNAME, MODE_BINARY, MODE_RAW

from dashboard.jobs.store import StoreError, decode, encode

_BUSY_SECONDS = 5
# Memory mapping is off, since a mapped file that shrinks would kill the process that reads it.
_OPTIONS = {"eviction_policy": "none", "sqlite_mmap_size": 0}


class _BytesOnly(diskcache.Disk):  # type: ignore[misc]
    """A serializer that never unpickles.

    diskcache's own would unpickle any row that claims to be a pickle (CVE-2025-69872).
    """

    def get(self, key: Any, raw: bool) -> Any:
        return key

    def fetch(self, mode: int, filename: str, value: Any, read: bool) -> Any:
        plain = mode in (MODE_RAW, MODE_BINARY)
        return super().fetch(mode, filename, value, read) if plain else None


def _make_private(folder: Path) -> None:
    """Make the folder exist, for this user alone. Raises PermissionError if it is not theirs."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not hasattr(os, "geteuid"):
        return
    status = folder.stat()
    if status.st_uid != os.geteuid() or status.st_mode & stat.S_ISVTX:
        raise PermissionError(f"{folder} is shared with, or belongs to, another user")
    if status.st_mode & 0o077:
        folder.chmod(0o700)


class _ReopeningCache:
    """A diskcache that each thread opens again after a fork, or after its file is replaced."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._open = threading.local()

    def _identity(self) -> tuple[int, int] | None:
        try:
            return os.getpid(), (self._folder / DBNAME).stat().st_ino
        except FileNotFoundError:
            return None

    def _cache(self) -> Any:
        identity = self._identity()
        if identity is None or getattr(self._open, "identity", None) != identity:
            self.close()
            _make_private(self._folder.parent)
            self._open.cache = diskcache.Cache(
                str(self._folder), timeout=_BUSY_SECONDS, disk=_BytesOnly, **_OPTIONS
            )
            self._open.identity = self._identity()
        return self._open.cache

    def close(self) -> None:
        if (cache := vars(self._open).pop("cache", None)) is not None:
            cache.close()
        self._open.identity = None

    @contextmanager
    def use(self) -> Iterator[Any]:
        """Yield the open cache. A failure raises StoreError, and a damaged cache is deleted."""
        try:
            yield self._cache()
        except (sqlite3.Error, diskcache.Timeout, OSError) as error:
            self._open.identity = None
            damaged = type(error) is sqlite3.DatabaseError or "no such table" in str(error)
            if damaged:
                shutil.rmtree(self._folder, ignore_errors=True)
            raise StoreError(f"{type(error).__name__}: {error}") from error


class DiskStore:
    """A `Store` on disk, with one cache for the records and another for the results."""

    def __init__(self, folder: Path, cache_mb: int) -> None:
        self._records, self._results = (
            _ReopeningCache(folder / "jobs"),
            _ReopeningCache(folder / "results"),
        )
        self._limit_bytes = cache_mb * 10**6

    def get(self, key: str) -> Any:
        with self._records.use() as cache:
            return decode(cache.get(key))

    def set(self, key: str, value: Any, seconds: float | None = None) -> None:
        with self._records.use() as cache:
            cache.set(key, encode(value), expire=seconds)

    def touch(self, key: str, seconds: float) -> bool:
        with self._records.use() as cache:
            return bool(cache.touch(key, expire=seconds))

    def delete(self, key: str) -> None:
        with self._records.use() as cache:
            cache.delete(key)

    def now(self) -> float:
        return time.time()

    @contextmanager
    def locked(self, name: str = "lock") -> Iterator[None]:
        # A transaction shuts out every other thread, whatever the name, and may be nested.
        with self._records.use() as cache, cache.transact():
            yield

    def recall(self, key: str) -> Any:
        with self._results.use() as cache:
            return decode(cache.get(key))

    def remember(self, key: str, value: Any) -> None:
        with self._results.use() as cache:
            cache.set(key, encode(value))
            with suppress(KeyError):
                while cache.volume() > self._limit_bytes:
                    cache.delete(cache.peekitem(last=False)[0])

    def close(self) -> None:
        self._records.close()
        self._results.close()
