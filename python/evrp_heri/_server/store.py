"""Jobs and live plans in SQLite. A call returns once its change is on the disk."""

import asyncio
import os
import sqlite3
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timezone
from pathlib import Path
from typing import Any, NamedTuple

from evrp_heri import InputError
from evrp_heri._errors import blaming, unknown_format

_APPLICATION = int.from_bytes(b"EVRP", "big")
# Each leads to the next `user_version`. Add to the list, but never change one.
_MIGRATIONS = [
    """
    CREATE TABLE jobs (
        id TEXT PRIMARY KEY, status TEXT NOT NULL, created REAL NOT NULL, ended REAL,
        progress TEXT, errors TEXT, request BLOB NOT NULL, result BLOB
    );
    CREATE TABLE plans (
        id TEXT PRIMARY KEY, updated REAL NOT NULL, version INTEGER NOT NULL, name TEXT NOT NULL,
        server_roads INTEGER NOT NULL, rest BLOB NOT NULL
    );
    CREATE TABLE instances (
        id TEXT PRIMARY KEY REFERENCES plans ON DELETE CASCADE, instance BLOB NOT NULL
    );
    """
]
_SETTINGS = (
    # A second server would run the same jobs, and hand out the same versions.
    "locking_mode = EXCLUSIVE",
    "auto_vacuum = FULL",
    "journal_mode = WAL",
    f"journal_size_limit = {1 << 24}",
    "synchronous = FULL",
    "foreign_keys = ON",
)

Statement = tuple[str, Sequence[Any]]


class Draft(NamedTuple):
    """A live plan as JSON. `rest` has the plan, pins and locks. No `instance` is no change."""

    version: int
    name: str
    server_roads: bool
    rest: bytes
    instance: bytes

    def file(self) -> bytes:
        header = b'{"format":"evrp-heri/dispatch","version":1,"instance":'
        return b"".join([header, self.instance, b",", self.rest[1:]])


class Store:
    def __init__(self, path: Path) -> None:
        # Customers' addresses are for the user alone.
        os.close(os.open(path, os.O_CREAT | os.O_RDWR, 0o600))
        # A cached statement would keep its last request in memory.
        self._connection = sqlite3.connect(path, check_same_thread=False, cached_statements=0)
        self._thread = ThreadPoolExecutor(1)
        try:
            with blaming(path):
                self._open()
        except InputError:
            self.close()
            raise

    async def ask(self, sql: str, *values: Any) -> list[Any]:
        return await self.transact((sql, values))

    async def transact(self, *statements: Statement) -> list[Any]:
        """All or none, even if the caller is cancelled. It gives the rows of the last."""

        def run() -> list[Any]:
            with self._connection:
                return [self._connection.execute(*each).fetchall() for each in statements][-1]

        return await asyncio.shield(asyncio.get_running_loop().run_in_executor(self._thread, run))

    async def save(self, name: str, draft: Draft) -> None:
        own = (
            "INSERT INTO plans VALUES (?1, ?2, ?3, ?4, ?5, ?6) "
            "ON CONFLICT (id) DO UPDATE SET updated = ?2, version = ?3, name = ?4, rest = ?6"
        )
        instance = "REPLACE INTO instances VALUES (?, ?)", (name, draft.instance)
        plan = own, (name, time.time(), *draft[:-1])
        await self.transact(plan, *[instance] * bool(draft.instance))

    async def draft(self, name: str) -> Draft | None:
        fields = ", ".join(Draft._fields)
        rows = await self.ask(
            f"SELECT {fields} FROM plans NATURAL JOIN instances WHERE id = ?", name
        )
        return Draft(*rows[0]) if rows else None

    def close(self) -> None:
        self._thread.shutdown()
        self._connection.close()

    def _open(self) -> None:
        run = self._connection.execute
        try:
            run("PRAGMA busy_timeout = 1000")
            owner, version = (
                run(f"PRAGMA {n}").fetchone()[0] for n in ("application_id", "user_version")
            )
            if owner != _APPLICATION and run("SELECT * FROM sqlite_master").fetchall():
                raise unknown_format("is the database of another program")
            if version > len(_MIGRATIONS):
                raise unknown_format(
                    "was written by a later release; upgrade, or name another file"
                )
            for setting in _SETTINGS:
                run(f"PRAGMA {setting}")
            marks = (
                f"PRAGMA application_id = {_APPLICATION}; PRAGMA user_version = {len(_MIGRATIONS)}"
            )
            steps = "".join(_MIGRATIONS[version:])
            self._connection.executescript(f"BEGIN EXCLUSIVE; {steps} {marks}; COMMIT")
        except sqlite3.Error as error:
            cause = "another server is using it" if "locked" in str(error) else error
            fault = f"cannot be the database: {cause}; name another file as --database"
            raise InputError(fault, code="unwritable-file") from None


def stamp(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, timezone.utc).isoformat(timespec="seconds")
