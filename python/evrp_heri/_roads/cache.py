"""A server's earlier answers, kept on disk. A cache that cannot be used costs only a warning."""

import hashlib
import os
import sqlite3
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from evrp_heri._errors import warn

# Maps change, and a server does not always say when.
_KEPT_S = 30 * 24 * 3600
_TABLES = """
PRAGMA synchronous = OFF;
CREATE TABLE IF NOT EXISTS answers (
    saved REAL, kind TEXT, question BLOB, answer BLOB, PRIMARY KEY (kind, question)
);
CREATE INDEX IF NOT EXISTS by_age ON answers (saved);
"""


class Cache:
    """Answers by their kind and question. Each is saved as it comes, so a rerun resumes.

    Without a `key` it keeps nothing.
    """

    def __init__(self, key: str | None) -> None:
        self._database: sqlite3.Connection | None = None
        self._path = Path(f"{hashlib.sha256(str(key).encode()).hexdigest()[:16]}.sqlite")
        with self._forgiving():
            if key and (folder := cache_folder()):
                self._path = folder / "osrm" / self._path
                # It holds where the customers are.
                self._path.parent.mkdir(0o700, parents=True, exist_ok=True)
                self._database = sqlite3.connect(self._path, isolation_level=None)
                self._database.executescript(_TABLES)
        self._run("DELETE FROM answers WHERE saved < ?", time.time() - _KEPT_S)

    @property
    def is_open(self) -> bool:
        return self._database is not None

    def questions(self, kind: str) -> list[bytes]:
        return [row[0] for row in self._run("SELECT question FROM answers WHERE kind = ?", kind)]

    def get(self, kind: str, question: bytes) -> bytes | None:
        rows = self._run("SELECT answer FROM answers WHERE kind=? AND question=?", kind, question)
        return bytes(rows[0][0]) if rows else None

    def put(self, kind: str, question: bytes, answer: bytes) -> None:
        self._run("REPLACE INTO answers VALUES (?, ?, ?, ?)", time.time(), kind, question, answer)

    def forget(self, kind: str, question: bytes) -> None:
        self._run("DELETE FROM answers WHERE kind=? AND question=?", kind, question)

    def close(self) -> None:
        if self._database:
            self._database.close()
        self._database = None

    def _run(self, statement: str, *values: object) -> list[Any]:
        with self._forgiving():
            if self._database:
                return self._database.execute(statement, values).fetchall()
        return []

    @contextmanager
    def _forgiving(self) -> Iterator[None]:
        try:
            yield
        # Without a home folder, `Path.home` raises the last of these.
        except (OSError, sqlite3.Error, RuntimeError) as fault:
            self.close()
            warn(f"{self._path}: OSRM's answers are not kept, as this cannot be used: {fault}")


def cache_folder() -> Path | None:
    if (chosen := os.environ.get("EVRP_HERI_CACHE")) is not None:
        return Path(chosen) if chosen else None
    usual = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return Path(usual or Path.home() / ".cache") / "evrp-heri"
