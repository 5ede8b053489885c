"""Multi-view canonical correlation analysis that scales."""

try:
    from sumcor._core import version as __version__
except ImportError as error:
    if "cannot open shared object file" not in str(error):
        raise
    raise ImportError(
        f"sumcor needs a system library that is not installed ({error}). On Debian 12, run:\n"
        "  sudo apt-get install libabsl20220623 libbz2-1.0 libdeflate0 libexpat1 libfmt9 "
        "libgrpc++1.51 libicu72 liblzf1 libminizip1 libprotobuf32 libre2-9 libssl3 "
        "libuchardet0 libxxhash0 zlib1g"
    ) from error

from sumcor._client import Client, Job
from sumcor._estimator import GCCA
from sumcor._moments import Moments
from sumcor._multiview import MultiView
from sumcor._supervised import GCCAClassifier, GCCARegressor
from sumcor._views import File, WorkerFile, inspect
from sumcor._warnings import ConvergenceWarning, NotFittedError, SumcorWarning

__all__ = [
    "GCCA",
    "Client",
    "ConvergenceWarning",
    "File",
    "GCCAClassifier",
    "GCCARegressor",
    "Job",
    "Moments",
    "MultiView",
    "NotFittedError",
    "SumcorWarning",
    "WorkerFile",
    "__version__",
    "inspect",
]
