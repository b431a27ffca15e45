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
from flexbay_server.jobs.database import open_database
from flexbay_server.jobs.records import ENDED, JOB_COLUMNS, DamageError, Records
from flexbay_server.statuses import RefusalError

EVENT_PAGE = 500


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
            "SELECT count(*) FROM jobs WHERE state = ?", (JobState.JOB_STATE_QUEUED,)
        ).fetchone()
        if queued >= max_queued:
            raise RefusalError(
                code_pb2.RESOURCE_EXHAUSTED,
                f"The limit of {queued} waiting jobs is reached. Try again later.",
                retry_seconds=10,
            )
        job = Job(id=uuid.uuid4().hex, idempotency_key=key, instance_name=request.instance.name)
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
        """Return the job without its result. An owner of None stands for the server itself."""
        row = self._db.execute(f"SELECT owner, {JOB_COLUMNS} FROM jobs WHERE id = ?", (job_id,)).fetchone()
        if row is None or owner not in (None, row[0]):
            raise RefusalError(code_pb2.NOT_FOUND, "id: There is no such job.")
        return self._records.job(row[1:])

    def get(self, owner: str | None, job_id: str, with_request: bool = False) -> Job:
        job = self.summary(owner, job_id)
        try:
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

    def page(self, owner: str, wanted: ListJobsRequest, size: int, before: int) -> list[tuple[int, Job]]:
        """Return the newest matching jobs whose number is below `before`, with their numbers."""
        rows = self._db.execute(
            f"""SELECT number, {JOB_COLUMNS} FROM jobs WHERE owner = :owner AND number < :before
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

    def events(self, owner: str, job_id: str, after: int) -> tuple[Job, list[JobEvent]]:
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
        """Add an event, unless the job has ended. Return whether it was added."""
        job = self.summary(None, job_id)
        if job.state in ENDED:
            return False
        with self._db:
            self._append(job, update)
        return True

    def delete(self, owner: str, job_id: str) -> None:
        if self.summary(owner, job_id).state not in ENDED:
            raise RefusalError(code_pb2.FAILED_PRECONDITION, "The job has not ended. Cancel it first.")
        with self._db:
            self._db.execute("DELETE FROM jobs WHERE id = ?", (job_id,))

    def expire(self, seconds: float) -> None:
        """Remove the jobs that ended longer ago than this."""
        with self._db:
            self._db.execute("DELETE FROM jobs WHERE end_time < ?", (time.time() - seconds,))

    def oldest(self, state: JobState, count: int = -1) -> Sequence[str]:
        rows = self._db.execute("SELECT id FROM jobs WHERE state = ? ORDER BY number LIMIT ?", (state, count))
        return [job_id for (job_id,) in rows]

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
        self._db.execute("INSERT OR REPLACE INTO payloads VALUES (?, ?, ?)", (job_id, kind, data))
