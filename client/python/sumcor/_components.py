"""What helps to name a fitted estimator's components."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

from sumcor import _core
from sumcor._new_samples import NewSamples, table_of
from sumcor._tables import labels_as_text, to_records, with_ids
from sumcor._views import File, Views, to_views
from sumcor._warnings import warn

_ANNOTATIONS = "the annotations"


class Components(NewSamples):
    def _annotated(
        self, views: Views, annotations: Any, covariates: Any, groups: Any
    ) -> tuple[list[_core.View], _core.View]:
        data = self._new(views, covariates, groups)
        table = with_ids(table_of(views, annotations, "annotations"), views)
        if hasattr(table, "iloc"):
            table = table.to_frame() if table.ndim == 1 else table
            text = [name for name, kind in table.dtypes.items() if kind.kind not in "biuf"]
            table = table.infer_objects()
            table = table.astype({x: "category" for x in text if table[x].dtype.kind not in "biuf"})
        elif isinstance(table, os.PathLike):
            table = File(table, **{"missing": "mean", **getattr(table, "options", {})})
        *native, own = to_views(
            data | {_ANNOTATIONS: table}, self.missing, self._model, [_ANNOTATIONS]
        )
        return native, own

    def associate(
        self, views: Views, annotations: Any, *, covariates: Any = None, groups: Any = None
    ) -> Any:
        """Tests each component against each column of `annotations`, as `sumcor associate` does."""
        model = self._fitted()
        table = model.associate(
            *self._annotated(views, annotations, covariates, groups), self._running()
        )
        warn(table.warnings)
        return to_records(table, "component")

    def edges(
        self, views: Views, top: int = 50, *, covariates: Any = None, groups: Any = None
    ) -> Any:
        """For each component, the strongest correlations between different views' features."""
        native = self._native(self._new(views, covariates, groups))
        table = self._model.edges(native, top, self._running())
        warn(table.warnings)
        return to_records(table, "source")

    def report(
        self,
        path: str | os.PathLike[str],
        labels: Any = None,
        *,
        label_column: str | Sequence[str] = "",
        top: int = 10,
        views: Views | None = None,
        annotations: Any = None,
        covariates: Any = None,
        groups: Any = None,
        figures: str | os.PathLike[str] = "",
    ) -> None:
        """Writes the page of `sumcor report`. `labels` is a series, a frame, a list or a file.

        `views` add a heat map of their samples, and `annotations` beside them the associations.
        Each figure is also written to the folder `figures`, as an SVG file.
        """
        model, table = self._fitted(), None
        native: list[_core.View] = []
        if annotations is not None:
            native, table = self._annotated(views or {}, annotations, covariates, groups)
        elif views is not None:
            native = self._native(self._new(views, covariates, groups))
        columns = [label_column] if isinstance(label_column, str) else list(label_column)
        model.report(
            os.fspath(path), labels_as_text(labels), columns, top, native, table, os.fspath(figures)
        )
