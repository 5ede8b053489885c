"""How to reach a coordinator, and what every job through it gets."""

import os
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, TypeAlias

from sumcor import _core

Settings: TypeAlias = tuple[str, dict[str, str], int, float, float | None]


def as_text(labels: Mapping[str, object] | None) -> dict[str, str]:
    return {str(key): str(value) for key, value in (labels or {}).items()}


@dataclass(frozen=True)
class Connection:
    coordinator: str
    tls_ca: str | os.PathLike[str] | None = None
    token: str | None = field(default=None, repr=False)
    insecure: bool = False
    reconnect_seconds: float = 300
    _: KW_ONLY
    labels: Mapping[str, object] | None = field(default=None, hash=False)
    priority: int = 0
    timeout: float | None = None
    ttl: float | None = None

    def _settings(self, name: str = "", **given: Any) -> Settings:
        """What is `given` adds to the connection's labels, and replaces the rest."""
        labels = as_text(self.labels) | as_text(given.pop("labels", None))
        own = {
            key: getattr(self, key) if given.get(key) is None else given[key]
            for key in ("priority", "timeout", "ttl")
        }
        return name, labels, own["priority"], own["timeout"] or 0, own["ttl"]

    def _connect(self) -> _core.Client:
        tls_ca = os.fspath(self.tls_ca or os.environ.get("SUMCOR_TLS_CA", ""))
        token = self.token or os.environ.get("SUMCOR_TOKEN", "").strip()
        return _core.Client(self.coordinator, tls_ca, token, self.insecure, self.reconnect_seconds)
