"""scikit-learn's metadata routing, which tells its tools what to pass on to each method."""

import copy
from functools import partialmethod
from typing import Any, Self

_METADATA = {
    "fit": ("covariates", "groups"),
    **dict.fromkeys(("transform", "predict", "score"), ("covariates", "groups")),
}


class Routing:
    def get_metadata_routing(self) -> Any:
        from sklearn.utils.metadata_routing import MetadataRequest

        if hasattr(self, "_metadata_request"):
            return copy.deepcopy(self._metadata_request)
        request = MetadataRequest(owner=type(self).__name__)
        for method, names in _METADATA.items():
            for name in names:
                getattr(request, method).add_request(param=name, alias=False)
        return request

    def _request(self, method: str, **aliases: bool | str | None) -> Self:
        request = self.get_metadata_routing()
        for name, alias in aliases.items():
            if name not in _METADATA[method]:
                raise TypeError(f"{method} takes {' and '.join(_METADATA[method])}, not {name}")
            getattr(request, method).add_request(param=name, alias=alias)
        self._metadata_request: Any = request  # `clone` copies this name.
        return self

    set_fit_request = partialmethod(_request, "fit")
    set_transform_request = partialmethod(_request, "transform")
    set_predict_request = partialmethod(_request, "predict")
    set_score_request = partialmethod(_request, "score")
