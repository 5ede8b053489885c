#!python
"""The wheel's `sumcor` command: it becomes the program in the package, without importing that."""

import importlib.util
import os
import signal
import sys

spec = importlib.util.find_spec("sumcor")
if spec is None or spec.origin is None:
    sys.exit("sumcor: its Python package is not installed here. Install the wheel again")
signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, which a program would inherit.
os.execv(os.path.join(os.path.dirname(spec.origin), "sumcor"), ["sumcor", *sys.argv[1:]])
