"""For the tests of the ways to install."""

import shutil
import subprocess

from support.commands import ROOT

FIT_IN_PYTHON = """
import importlib.resources, numpy, sumcor
assert (importlib.resources.files(sumcor) / "py.typed").is_file()
x = numpy.arange(40.0).reshape(20, 2) ** 2
print(round(sumcor.GCCA(1).fit([x, -x]).score([x, -x]), 6))
"""


def copy_checkout(folder):
    """The working tree as it is now, committed. Returns its URL."""
    listing = ["git", "-C", ROOT, "ls-files", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listing, text=True).splitlines():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init", "-b", "main"], ["add", "."], ["commit", "-m", "Snapshot"]):
        subprocess.run([*git, *step], check=True, capture_output=True)
    return folder.resolve().as_uri()
