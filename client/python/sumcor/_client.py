"""Jobs on a cluster."""

from __future__ import annotations

import json
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from sumcor import _core
from sumcor._connection import Connection, as_text
from sumcor._estimator import GCCA
from sumcor._new_samples import those_given
from sumcor._views import Views, named, to_job_views
from sumcor._warnings import warn


@dataclass(frozen=True)
class Job:
    """A job as it was when asked for. The fields are those of `sumcor jobs get --json`,
    whose `ended` is `ended_at` here.
    """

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
    name: str = ""
    labels: dict[str, str] = field(default_factory=dict)
    owner: str = ""
    priority: int = 0
    timeout: float | None = None
    ttl: float | None = None
    options: dict[str, str | list[str]] = field(default_factory=dict)
    started: float | None = None
    ended_at: float | None = None
    run_seconds: float = 0
    queue_position: int | None = None
    phase: str = ""
    preemptions: int = 0
    result: dict[str, Any] | None = None

    @property
    def ended(self) -> bool:
        return self.state not in ("queued", "running")


def _job(values: dict[str, Any]) -> Job:
    return Job(
        **{"summary": None, "ended_at": values["ended"]}
        | {f.name: values[f.name] for f in fields(Job) if f.name in values}
    )


def _id(job: Job | str) -> str:
    return job if isinstance(job, str) else job.id


@dataclass(frozen=True)
class Client(Connection):
    """A coordinator at HOST:PORT.

    `tls_ca` and `token` default to $SUMCOR_TLS_CA and $SUMCOR_TOKEN. Every job that goes through
    this client gets its `labels`, `priority`, `timeout` and `ttl`, unless `submit` gives others.
    """

    def submit(
        self,
        estimator: GCCA,
        views: Views,
        idempotency_key: str = "",
        *,
        covariates: Any = None,
        groups: Any = None,
        split: Any = None,
        name: str = "",
        labels: Mapping[str, object] | None = None,
        priority: int | None = None,
        timeout: float | None = None,
        ttl: float | None = None,
    ) -> Job:
        """Queues a fit with the estimator's parameters, and returns at once."""
        settings = self._settings(name, labels=labels, priority=priority, timeout=timeout, ttl=ttl)
        values = estimator._submit(
            self._connect(),
            views,
            None,
            those_given(covariates=covariates, groups=groups, split=split),
            idempotency_key,
            settings,
        )
        job = _job(values)
        if values.get("joined") and job.state in ("cancelled", "failed"):
            text = f"that idempotency key belongs to job {job.id}, whose state is {job.state}"
            warn([("request_not_met", f"{text}. To run it again, delete it or use a new key")])
        return job

    def inspect(self, views: Views) -> dict[str, Any]:
        """As `sumcor.inspect`, for files on workers too."""
        return dict(json.loads(self._connect().inspect(to_job_views(named(views), "mean"))))

    def get(self, job: Job | str) -> Job:
        return _job(json.loads(self._connect().get(_id(job))))

    def events(self, job: Job | str) -> list[dict[str, Any]]:
        """What has happened to the job: each event's `time`, `kind` and `text`."""
        return list(json.loads(self._connect().events(_id(job)))["events"])

    def history(self, job: Job | str) -> list[dict[str, Any]]:
        """Its `progress` after each iteration."""
        return list(json.loads(self._connect().history(_id(job)))["history"])

    def cluster(self) -> dict[str, Any]:
        """The servers, the length of the queue, and whose token this client has."""
        return dict(json.loads(self._connect().cluster()))

    def jobs(
        self,
        *,
        state: str | Iterable[str] = (),
        labels: Mapping[str, object] | None = None,
        owner: str = "",
    ) -> Iterator[Job]:
        """Newest first: those in any such state, with all these labels, and of this owner."""
        states = [state] if isinstance(state, str) else list(state)
        connection, token = self._connect(), ""
        while True:
            page = json.loads(connection.list(token, states, as_text(labels), owner))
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
