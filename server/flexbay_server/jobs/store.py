"""The jobs on disk. Each method is one transaction, and must be called from one thread at a time."""

import contextlib
import json
import time
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from google.rpc import code_pb2

from flexbay.v1 import Job, JobEvent, JobState, ListJobsRequest, OptimizeRequest, Progress, Result
from flexbay_server.calls.access import owner_label
from flexbay_server.jobs.database import open_database
from flexbay_server.jobs.records import ENDED, JOB_COLUMNS, DamageError, Records
from flexbay_server.jobs.room import Room
from flexbay_server.jobs.turns import OpenJob
from flexbay_server.statuses import RefusalError

EVENT_PAGE = 500
# So many jobs expire in one transaction.
EXPIRY_BATCH = 50


@dataclass(frozen=True)
class Update:
    """A job's next event. What is None stays as it was."""

    state: JobState
    progress: Progress | None = None
    result: Result | None = None
    checkpoint: bytes | None = None
    error: str = ""


class Store:
    def __init__(self, folder: Path) -> None:
        """Raises StoreOpenError."""
        self._db, self._lock = open_database(folder)
        self._records = Records(self._db)
        self._room = Room(self._db, folder)

    def close(self) -> None:
        self._db.close()
        self._lock.release()

    def create(self, owner: str, key: str, request: OptimizeRequest, max_queued: int) -> Job:
        """Store a job, or return the one that has this key."""
        known = self._db.execute(
            "SELECT id FROM jobs WHERE owner = ? AND idempotency_key = ?", (owner, key)
        ).fetchone()
        if known:
            if self.request(known[0]) != request:
                raise RefusalError(
                    code_pb2.ALREADY_EXISTS, "idempotency_key: The key belongs to a different request."
                )
            return self.get(owner, known[0])
        (queued,) = self._db.execute(
            "SELECT count(*) FROM jobs WHERE state = ? AND owner = ?", (JobState.JOB_STATE_QUEUED, owner)
        ).fetchone()
        if queued >= max_queued:
            raise RefusalError(
                code_pb2.RESOURCE_EXHAUSTED,
                f"The limit of {max_queued} waiting jobs is reached. Try again later.",
                retry_seconds=10,
            )
        job = Job(
            id=uuid.uuid4().hex,
            idempotency_key=key,
            instance_name=request.instance.name,
            owner=owner_label(owner),
        )
        job.create_time.GetCurrentTime()
        with self._db:
            self._db.execute(
                "INSERT INTO jobs (id, owner, idempotency_key, instance_name, state, summary)"
                " VALUES (?, ?, ?, ?, 0, x'')",
                (job.id, owner, key or None, job.instance_name),
            )
            self._put(job.id, "request", request.SerializeToString())
            self._append(job, Update(JobState.JOB_STATE_QUEUED))
        return job

    def summary(self, owner: str | None, job_id: str) -> Job:
        """Return the job without its result. An owner of None stands for anyone."""
        row = self._db.execute(f"SELECT owner, {JOB_COLUMNS} FROM jobs WHERE id = ?", (job_id,)).fetchone()
        if row is None or owner not in (None, row[0]):
            raise RefusalError(code_pb2.NOT_FOUND, "id: There is no such job.")
        return self._records.job(row[1:])

    def get(
        self, owner: str | None, job_id: str, with_request: bool = False, with_result: bool = True
    ) -> Job:
        job = self.summary(owner, job_id)
        try:
            if with_result:
                self._add_result(job_id, job)
        except DamageError as error:
            job.error = job.error or str(error)
        if with_request:
            job.request.CopyFrom(self.request(job_id))
        return job

    def request(self, job_id: str) -> OptimizeRequest:
        """Raises DamageError."""
        return self._records.message(job_id, "request", OptimizeRequest, is_needed=True) or OptimizeRequest()

    def _add_result(self, job_id: str, holder: Job | JobEvent) -> None:
        if (result := self._records.message(job_id, "result", Result)) is not None:
            holder.result.CopyFrom(result)

    def checkpoint(self, job_id: str) -> bytes:
        return self._records.payload(job_id, "checkpoint") or b""

    def page(
        self, owner: str | None, wanted: ListJobsRequest, size: int, before: int
    ) -> list[tuple[int, Job]]:
        """Return the newest matching jobs whose number is below `before`, with their numbers."""
        of_owner = "TRUE" if owner is None else "owner = :owner"
        rows = self._db.execute(
            f"""SELECT number, {JOB_COLUMNS} FROM jobs WHERE {of_owner} AND number < :before
            AND (:name = '' OR instance_name = :name)
            AND (:states = '[]' OR state IN (SELECT value FROM json_each(:states)))
            ORDER BY number DESC LIMIT :size""",
            {
                "owner": owner,
                "before": before,
                "name": wanted.instance_name,
                "states": json.dumps(sorted(set(wanted.states))),
                "size": size,
            },
        )
        return [(row[0], self._records.job(row[1:])) for row in rows.fetchall()]

    def events(self, owner: str | None, job_id: str, after: int) -> tuple[Job, list[JobEvent]]:
        """Return the job's summary, and a page of its events after that sequence."""
        job = self.summary(owner, job_id)
        (latest,) = self._db.execute("SELECT result_sequence FROM jobs WHERE id = ?", (job_id,)).fetchone()
        events = self._records.events(job, after, EVENT_PAGE)
        for event in events:
            if event.sequence == latest:
                with contextlib.suppress(DamageError):
                    self._add_result(job_id, event)
        return job, events

    def update(self, job_id: str, update: Update) -> bool:
        """Add an event, unless the job has ended or is removed. Return whether it was added."""
        if not self._db.execute("SELECT 1 FROM jobs WHERE id = ?", (job_id,)).fetchone():
            return False
        job = self.summary(None, job_id)
        if job.state in ENDED:
            return False
        with self._db:
            self._append(job, update)
        return True

    def cancel(self, job_id: str) -> None:
        """End a job that is not running, also on a full volume."""

        def end() -> None:
            job = self.summary(None, job_id)
            if job.state not in ENDED:
                self._append(job, Update(JobState.JOB_STATE_CANCELLED))

        self._room.even_if_full(end)

    def delete(self, owner: str | None, job_id: str) -> None:
        if self.summary(owner, job_id).state not in ENDED:
            raise RefusalError(code_pb2.FAILED_PRECONDITION, "The job has not ended. Cancel it first.")
        self._remove([(job_id,)])

    def expire(self, seconds: float) -> bool:
        """Remove some of the jobs that ended longer ago than this. Return whether there were any."""
        query = "SELECT id FROM jobs WHERE end_time < ? LIMIT ?"
        expired = self._db.execute(query, (time.time() - seconds, EXPIRY_BATCH)).fetchall()
        if expired:
            self._remove(expired)
        return bool(expired)

    def _remove(self, job_ids: Sequence[tuple[str]]) -> None:
        self._room.even_if_full(lambda: self._db.executemany("DELETE FROM jobs WHERE id = ?", job_ids))

    def open_jobs(self, per_owner: int) -> list[OpenJob]:
        """Return the oldest jobs of each owner that have not ended, the oldest first."""
        rows = self._db.execute(
            """SELECT id, owner FROM (
                SELECT id, owner, number, row_number() OVER (PARTITION BY owner ORDER BY number) AS place
                FROM jobs WHERE state IN (?, ?)
            ) WHERE place <= ? ORDER BY number""",
            (JobState.JOB_STATE_QUEUED, JobState.JOB_STATE_RUNNING, per_owner),
        )
        return [OpenJob(*row) for row in rows]

    def counts(self) -> dict[int, int]:
        return dict(self._db.execute("SELECT state, count(*) FROM jobs GROUP BY state"))

    def _append(self, job: Job, update: Update) -> None:
        job.state = update.state
        job.error = update.error
        job.last_sequence = job.last_sequence + 1
        if update.progress is not None:
            job.progress.CopyFrom(update.progress)
        event = JobEvent(sequence=job.last_sequence, state=job.state, progress=job.progress)
        event.time.GetCurrentTime()
        ended = job.state in ENDED
        if ended:
            job.end_time.CopyFrom(event.time)
            self._db.execute("DELETE FROM payloads WHERE job = ? AND kind = 'checkpoint'", (job.id,))
        elif update.checkpoint is not None:
            self._put(job.id, "checkpoint", update.checkpoint)
        if update.result is not None:
            self._put(job.id, "result", update.result.SerializeToString())
        # The last event carries the result, whichever event brought it.
        if update.result is not None or (ended and self._records.payload(job.id, "result")):
            self._db.execute("UPDATE jobs SET result_sequence = ? WHERE id = ?", (event.sequence, job.id))
        self._db.execute(
            "INSERT INTO events VALUES (?, ?, ?)", (job.id, event.sequence, event.SerializeToString())
        )
        self._db.execute(
            "UPDATE jobs SET state = ?, end_time = ?, summary = ? WHERE id = ?",
            (job.state, time.time() if ended else None, job.SerializeToString(), job.id),
        )

    def _put(self, job_id: str, kind: str, data: bytes) -> None:
        self._room.check_for(len(data))
        self._db.execute("INSERT OR REPLACE INTO payloads VALUES (?, ?, ?)", (job_id, kind, data))
