"""Listing one filtered page of 10,000 stored jobs, which two users have submitted and cancelled."""

import importlib
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import BIN, ROOT, markdown

JOBS = 10_000


def main() -> None:
    sys.path.append(str(ROOT / "tests"))
    wire = importlib.import_module("support.wire").Wire
    with tempfile.TemporaryDirectory() as folder:
        users, log = Path(folder, "users"), Path(folder, "log")
        users.write_text("ana a\nbob b\nops o admin\n")
        worker = subprocess.Popen(
            [BIN / "sumcor-worker", "--listen", ":0", "--state-dir", f"{folder}/w"],
            stderr=subprocess.PIPE,
            text=True,
        )
        assert worker.stderr is not None
        absent = worker.stderr.readline().split()[-1]
        worker.kill()  # With no worker up, the jobs need no data.
        line = [
            str(BIN / "sumcor-coordinator"),
            "--listen",
            ":0",
            "--state-dir",
            folder,
            "--workers",
            absent,
            "--users-file",
            str(users),
        ]
        with log.open("w") as errors, subprocess.Popen(line, stderr=errors) as server:
            try:
                while "listening on" not in log.read_text():
                    time.sleep(0.05)
                address = log.read_text().split("listening on ")[1].split()[0]
                ana, bob, ops = (wire(address, "JobService", token) for token in "abo")
                views = [{"name": name, "worker_path": name} for name in "abc"]
                for i in range(JOBS):
                    labels = {"team": "omics", "sweep": str(i // 100), "seed": str(i % 100)}
                    user = bob if i % 10 else ana
                    job = user.call("SubmitJob", {"spec": {"views": views, "labels": labels}}).job
                    user.call("CancelJob", {"id": job.id})
                rows: list[list[object]] = [
                    ["filter", "jobs in the page", "median ms", "slowest ms"]
                ]
                for title, user, request in [
                    ("none", ops, {}),
                    ("a user's own", ana, {}),
                    ("a state that none has", bob, {"states": [4]}),
                    ("the oldest sweep", bob, {"labels": {"sweep": "0"}}),
                    (
                        "a state and two labels",
                        bob,
                        {"states": [5], "labels": {"team": "omics", "seed": "7"}},
                    ),
                    (
                        "an owner and a label that never meet",
                        ops,
                        {"owner": "bob", "labels": {"team": "omics", "seed": "0"}},
                    ),
                ]:
                    times = []
                    for _ in range(21):
                        started = time.perf_counter()
                        count = len(user.call("ListJobs", request).jobs)
                        times.append(1000 * (time.perf_counter() - started))
                    rows.append(
                        [title, count, f"{statistics.median(times):.1f}", f"{max(times):.1f}"]
                    )
                print(markdown(rows))
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
