"""The results folder: plan.json, runs/KEY.json, logs/KEY.log, and live.json while it runs."""

import json
import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from filelock import FileLock, Timeout
from pydantic import ValidationError

from ccpbench.bench.results.record import FORMAT, Live, Plan, Record, Stored
from ccpbench.core.support.errors import InputError, note

S = TypeVar("S", bound=Stored)
Stamp = tuple[int, int, int]

# A coordinator that has been silent this long is taken to be dead.
_SILENT_SECONDS = 20
_COARSEST_TICK = 2 * 10**9


class NewerFormat(InputError):
    """The file is not damaged, so it must never be treated as missing."""


def safe_name(text: str) -> str:
    """A name for a file or folder that cannot point anywhere else."""
    return re.sub(r"[^\w.+-]+", "_", text).strip("._-")[:100] or "unnamed"


def stamp(file: Path | os.DirEntry[str]) -> Stamp | None:
    """What changes when a file is replaced. The inode is not enough, as a freed one is reused."""
    try:
        found = file.stat()
    except (FileNotFoundError, NotADirectoryError):
        return None
    return found.st_mtime_ns, found.st_ino, found.st_size


class Store:
    """Every write is atomic, so readers need no lock and a crash leaves no half-written file."""

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)
        self.runs = self.folder / "runs"

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Be the folder's only writer. The lock dies with the process."""
        lock = FileLock(self.folder / ".lock", timeout=0, thread_local=False)
        try:
            for folder in (self.runs, self.folder / "logs"):
                folder.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except Timeout:
            raise InputError(
                f"{self.folder}: another `ccpbench run` is using this folder. Follow it with "
                "`ccpbench watch`, or choose another with --out."
            ) from None
        except OSError as error:
            raise InputError(
                f"{self.folder}: cannot write results here: {error.strerror}."
            ) from None
        try:
            yield
        finally:
            (self.folder / "live.json").unlink(missing_ok=True)
            lock.release()

    def write_plan(self, plan: Plan) -> None:
        """Replace the plan."""
        _write(self.folder / "plan.json", plan)

    def read_plan(self) -> Plan:
        """The plan. Its absence means that this is no results folder."""
        path = self.folder / "plan.json"
        if not path.is_file():
            raise InputError(
                f"{self.folder}: this is no results folder, as it has no plan.json. "
                "`ccpbench run` writes one, by default to results/<suite name>."
            )
        return _read(path, Plan)

    def previous_plan(self) -> Plan | None:
        """The plan that is about to be replaced, unless there is none or it is damaged."""
        try:
            return self.read_plan()
        except NewerFormat:
            raise
        except InputError:
            return None

    def write_record(self, record: Record) -> None:
        """Store a finished run."""
        _write(self.runs / f"{record.key}.json", record.model_copy(update={"format": FORMAT}))

    def read_record(self, key: str) -> Record | None:
        """A finished run. A damaged record counts as missing, so the run is done again."""
        try:
            return _read(self.runs / f"{key}.json", Record)
        except FileNotFoundError:
            return None
        except NewerFormat:
            raise
        except InputError as error:
            note(f"{error} It counts as not run.")
            return None

    def stamps(self) -> dict[str, Stamp | None]:
        """The stored keys, each with a stamp that changes when its record is replaced."""
        if not self.runs.is_dir():
            return {}
        with os.scandir(self.runs) as entries:
            files = (e for e in entries if e.name.endswith(".json") and not e.name.startswith("."))
            return {entry.name.removesuffix(".json"): stamp(entry) for entry in files}

    def write_live(self, live: Live) -> None:
        """Publish what is running."""
        live.updated = time.time()
        _write(self.folder / "live.json", live, durable=False)

    def read_live(self) -> Live | None:
        """What is running, or None if no coordinator is at work."""
        try:
            live = _read(self.folder / "live.json", Live)
        except (OSError, InputError):
            return None
        return live if time.time() - live.updated < _SILENT_SECONDS else None

    def write_log(self, key: str, content: bytes) -> None:
        """Start a run's log anew. An earlier plan's folder may share the old file."""
        self.log_path(key).unlink(missing_ok=True)
        self.log_path(key).write_bytes(content)

    def log_path(self, key: str) -> Path:
        """Where a run's output is."""
        return self.folder / "logs" / f"{safe_name(key)}.log"


def _write(path: Path, content: Stored, durable: bool = True) -> None:
    partial = path.with_name(f".{path.name}.partial")
    with partial.open("w", encoding="utf-8") as file:
        file.write(content.model_dump_json())
        if durable:
            file.flush()
            os.fsync(file.fileno())
    # Within one tick of the file system's clock, a third version could get the stamp of the first.
    if durable and (old := stamp(path)) and (new := stamp(partial)) and new[0] <= old[0]:
        os.utime(partial, ns=(old[0] + _COARSEST_TICK,) * 2)
    partial.replace(path)


def _read(path: Path, shape: type[S]) -> S:
    content = path.read_bytes()
    try:
        loaded = shape.model_validate_json(content)
        version = getattr(loaded, "format", FORMAT)
    except ValidationError:
        try:
            loaded, version = None, int(json.loads(content)["format"])
        except (ValueError, KeyError, TypeError):
            loaded, version = None, FORMAT
    if version > FORMAT:
        raise NewerFormat(
            f"{path}: its format is {version}, and this ccpbench reads up to {FORMAT}. Upgrade it."
        )
    if loaded is None:
        raise InputError(f"{path}: the file is damaged.")
    return loaded
