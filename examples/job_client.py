"""Fits files on a cluster through the job API alone. docs/job-api.md tells how to make the stubs.

Usage: job_client.py HOST:PORT MODEL FILE FILE...
"""

import hashlib
import importlib
import os
import sys
from pathlib import Path
from typing import Any

import grpc

jobs = importlib.import_module("sumcor_api.jobs_pb2")
stubs = importlib.import_module("sumcor_api.jobs_pb2_grpc")
TOKEN = [("authorization", f"Bearer {os.environ.get('SUMCOR_TOKEN', '')}")]
PIECE = 1 << 20


def upload(api: Any, path: Path) -> str:
    data = path.read_bytes()
    find = jobs.FindUploadRequest(sha256=hashlib.sha256(data).hexdigest())
    pieces = (
        jobs.UploadViewRequest(data=data[at : at + PIECE], total_bytes=len(data))
        for at in range(0, len(data), PIECE)
    )
    known = api.FindUpload(find, metadata=TOKEN).upload_id
    return str(known or api.UploadView(pieces, metadata=TOKEN).upload_id)


def main(address: str, model: str, *files: str) -> None:
    # Beyond loopback, use grpc.secure_channel.
    api = stubs.JobServiceStub(grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]))
    views = [
        jobs.ViewSpec(name=path.stem, file_name=path.name, upload_id=upload(api, path))
        for path in map(Path, files)
    ]
    options = [jobs.Option(name="components", value="2")]
    spec = jobs.JobSpec(views=views, options=options, plan_version=3, name="example")
    job = api.SubmitJob(jobs.SubmitJobRequest(spec=spec), metadata=TOKEN).job
    for update in api.WatchJob(jobs.WatchJobRequest(id=job.id), metadata=TOKEN):
        job = update.job
    if job.state != jobs.JOB_STATE_SUCCEEDED:
        sys.exit(f"job {job.id} did not succeed: {job.message}")
    pieces = api.DownloadModel(jobs.DownloadModelRequest(id=job.id), metadata=TOKEN)
    Path(model).write_bytes(b"".join(piece.data for piece in pieces))
    print(f"{job.result.termination}: {job.result.captured:.2f}% captured")


if __name__ == "__main__":
    main(*sys.argv[1:])
