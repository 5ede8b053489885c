"""Jobs on a cluster."""

from __future__ import annotations

import json
import time
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

from sumcor import _core
from sumcor._connection import Connection
from sumcor._estimator import GCCA
from sumcor._views import Views, named, to_job_views


@dataclass(frozen=True)
class Job:
    """A job as it was when asked for. The fields are those of `sumcor jobs get --json`."""

    id: str
    state: str
    created: int
    views: list[str]
    workers: list[str]
    progress: dict[str, Any]
    recoveries: int
    checkpoint_iteration: int
    message: str
    summary: dict[str, Any] | None
    step: dict[str, Any] | None = None
    waiting: bool = False

    @property
    def ended(self) -> bool:
        return self.state not in ("queued", "running")


def _job(values: dict[str, Any]) -> Job:
    return Job(
        **{"summary": None} | {f.name: values[f.name] for f in fields(Job) if f.name in values}
    )


def _id(job: Job | str) -> str:
    return job if isinstance(job, str) else job.id


@dataclass(frozen=True)
class Client(Connection):
    """A coordinator at HOST:PORT.

    `tls_ca` and `token` default to $SUMCOR_TLS_CA and $SUMCOR_TOKEN.
    """

    def submit(
        self,
        estimator: GCCA,
        views: Views,
        idempotency_key: str = "",
        *,
        covariates: Any = None,
        groups: Any = None,
    ) -> Job:
        """Queues a fit with the estimator's parameters, and returns at once."""
        return _job(
            estimator._submit(self._connect(), views, None, covariates, groups, idempotency_key)
        )

    def inspect(self, views: Views) -> dict[str, Any]:
        """As `sumcor.inspect`, for files on workers too."""
        return dict(json.loads(self._connect().inspect(to_job_views(named(views), "mean"))))

    def get(self, job: Job | str) -> Job:
        return _job(json.loads(self._connect().get(_id(job))))

    def jobs(self) -> Iterator[Job]:
        """Newest first."""
        connection, token = self._connect(), ""
        while True:
            page = json.loads(connection.list(token))
            yield from map(_job, page["jobs"])
            if not (token := page["next_page_token"]):
                return

    def watch(self, job: Job | str, interval: float = 0.2) -> Iterator[Job]:
        """Yields the job now and as it changes, at most once an `interval`, until it has ended."""
        updates, last = _core.Watch(self._connect(), _id(job)), None
        while last is None or not last.ended:
            time.sleep(0 if last is None else interval)
            now = _job(json.loads(updates.next()))
            if now != last:
                yield now
            last = now

    def cancel(self, job: Job | str) -> Job:
        return _job(json.loads(self._connect().cancel(_id(job))))

    def delete(self, job: Job | str) -> None:
        self._connect().delete(_id(job))

    def result(self, job: Job | str) -> GCCA:
        """Waits for the fitted model, or raises the job's error. Ctrl-C cancels the job."""
        return GCCA._of(self._connect().collect(_id(job)))
