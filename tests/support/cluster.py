"""Real servers on loopback."""

import json
import os
import re
import resource
import signal
import socket
import subprocess
import time
import urllib.request
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from support.commands import BIN, fit, run

# Keeps a fit going for a set number of iterations.
UNTIL_THE_LIMIT = ["--tolerance", 0, "--max-iterations"]


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return result


def fetch(url):
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=30) as page:
        return page.read().decode()


def own_host():
    """A loopback address for this process, so that no other test can take a restarting port."""
    return f"127.1.{os.getpid() // 250 % 250}.{os.getpid() % 250 + 1}"


def preloadable(name):
    """A library from that source in this folder."""
    library = Path(f"{name}.so").resolve()
    if not library.exists():
        source = Path(__file__).with_name(f"{name}.c")
        subprocess.run(["cc", "-shared", "-fPIC", source, "-o", library], check=True)
    return library


def with_hosts(file):
    """An environment in which host names are looked up in this file."""
    return os.environ | {
        "GRPC_DNS_RESOLVER": "native",  # Its own resolver would ask a real name server.
        "LD_PRELOAD": f"{preloadable('one_lookup')} libnss_wrapper.so",
        "NSS_WRAPPER_HOSTS": str(Path(file).resolve()),
        "NSS_WRAPPER_DISABLE_DEEPBIND": "1",
        "ASAN_OPTIONS": "verify_asan_link_order=0:detect_leaks=0",
    }


def free_port():
    with socket.socket() as probe:
        probe.bind((own_host(), 0))
        return probe.getsockname()[1]


class Server:
    """Keeps its addresses across restarts."""

    def __init__(self, program, name, flags, address=None, env=None):
        self.program, self.state, self.flags, self.env = program, Path(name).resolve(), flags, env
        self.address, self.metrics_address = address or f"{own_host()}:0", f"{own_host()}:0"
        self.log = self.state.with_suffix(".log")
        self.process = None

    def line(self):
        places = ["--listen", self.address, "--metrics", self.metrics_address]
        return list(map(str, [BIN / self.program, *places, "--state-dir", self.state, *self.flags]))

    def start(self):
        with self.log.open("w") as log:
            self.process = subprocess.Popen(self.line(), stderr=log, env=self.env)

        def listening():
            assert self.process.poll() is None, self.log.read_text()
            return re.search(
                r"listening on (\S+), metrics on ([\d.:]+)\"?}?\n", self.log.read_text()
            )

        self.address, self.metrics_address = wait_for(listening).groups()
        return self

    def kill(self):
        self.process.kill()
        self.process.wait()

    def terminate(self):
        self.process.send_signal(signal.SIGCONT)
        self.process.terminate()
        assert self.process.wait(timeout=60) == 0, self.log.read_text()

    def fill_disk(self, room=100):
        """A limit on the size of files stands in for that."""
        resource.prlimit(self.process.pid, resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))

    def free_disk(self):
        self.fill_disk(resource.RLIM_INFINITY)

    def metrics(self):
        return fetch(f"http://{self.metrics_address}/metrics")

    def metric(self, name, **labels):
        """The sum of the matching series."""
        lines = re.findall(rf"^{name}(\{{.*\}})? (\S+)$", self.metrics(), re.MULTILINE)
        wanted = [f'{key}="{value}"' for key, value in labels.items()]
        return sum(float(value) for found, value in lines if all(w in found for w in wanted))

    def files(self):
        return sorted(str(p.relative_to(self.state)) for p in self.state.rglob("*") if p.is_file())


class Cluster:
    def __init__(self):
        self.workers, self.shards, self.coordinator, self.client_flags = [], [], None, []

    def add_worker(self, *flags, **options):
        self.workers.append(Server("sumcor-worker", f"worker{len(self.workers)}", flags, **options))
        return self.workers[-1].start()

    def add_shard(self, *flags, **options):
        name = f"shard{len(self.shards)}"
        self.shards.append(Server("sumcor-coordinator", name, ["--shard", *flags], **options))
        return self.shards[-1].start()

    def start(self, *flags, workers=2, shards=0, entries=None, **options):
        while len(self.shards) < shards:
            self.add_shard()
        if self.shards:
            flags = [*flags, "--shards", ",".join(shard.address for shard in self.shards)]
        while len(self.workers) < workers:
            self.add_worker()
        entries = entries or ",".join(worker.address for worker in self.workers)
        self.coordinator = Server(
            "sumcor-coordinator", "boss", ["--workers", entries, *flags], **options
        )
        self.coordinator.start()
        wait_for(lambda: self.coordinator.metric("sumcor_workers_up") >= workers)
        wait_for(lambda: self.coordinator.metric("sumcor_shards_up") >= shards)
        return self

    def stop(self):
        servers = [self.coordinator, *self.shards, *self.workers]
        servers = [s for s in servers if s and s.process.poll() is None]
        try:
            for server in servers:
                server.terminate()
        finally:
            for server in servers:
                server.kill()

    @property
    def flags(self):
        return ["--coordinator", self.coordinator.address, *self.client_flags]

    def submit(self, *arguments):
        return run("fit", *arguments, "--detach", *self.flags).stdout.strip()

    def jobs(self, *arguments, status=0):
        return json.loads(run("jobs", *arguments, "--json", *self.flags, status=status).stdout)

    def model_of(self, job):
        self.jobs("watch", job)
        run("jobs", "download", job, "-o", f"{job}.sumcor", *self.flags)
        return Path(f"{job}.sumcor").read_bytes()


def embedded_model(*arguments):
    fit(*arguments, model="embedded.sumcor")
    return Path("embedded.sumcor").read_bytes()


def write_sparse_views(rows, features, count=3, seed=0):
    rng = np.random.default_rng(seed)
    shared = sp.random_array((rows, features), density=3 / features, rng=rng).tocsr()
    for i in range(count):
        mixing = sp.random_array((features, features), density=3 / features, rng=rng)
        sp.save_npz(f"s{i}", shared @ mixing.tocsr(), compressed=False)
    return [f"s{i}.npz" for i in range(count)]


def make_certificates(hosts):
    """ca.crt, and server.crt and server.key for `hosts`; other.crt is signed by no one."""
    request = [
        "openssl",
        "req",
        "-x509",
        "-newkey",
        "ec",
        "-pkeyopt",
        "ec_paramgen_curve:P-256",
        "-nodes",
    ]
    names = ["-addext", f"subjectAltName={hosts}"]
    signed = ["-CA", "ca.crt", "-CAkey", "ca.key", "-addext", "basicConstraints=CA:FALSE", *names]
    for name, extra in (("ca", []), ("server", signed), ("other", names)):
        files = ["-subj", f"/CN={name}", "-keyout", f"{name}.key", "-out", f"{name}.crt"]
        subprocess.run([*request, *files, *extra], check=True, capture_output=True)
