"""The manifests on a real control plane, as docs/kubernetes.md says to use them.

`scripts/test kubernetes` runs this. $SUMCOR_CHECKOUT names another checkout to take them from.
"""

import base64
import contextlib
import json
import os
import re
import shutil
import subprocess
import uuid
from pathlib import Path

import pytest
from support.cluster import UNTIL_THE_LIMIT, Cluster, wait_for, with_hosts
from support.commands import FIXTURES, ROOT, command
from support.control_plane import NODES, ControlPlane
from support.kubelet import Kubelet
from support.manifests import OVERLAYS

CHECKOUT = Path(os.environ.get("SUMCOR_CHECKOUT", ROOT))
MANUAL = (CHECKOUT / "docs/kubernetes.md").read_text()
FOR_EVER = ["-k", 2, "--solver", "paper", *UNTIL_THE_LIMIT, 10**9]


class Installation(Cluster):
    """An overlay in a namespace of its own, and a client of its coordinator."""

    def __init__(self, plane, kubelet, namespace):
        super().__init__()
        self.plane, self.kubelet, self.namespace = plane, kubelet, namespace

    def check_out(self, overlay, tag, release=None):
        shutil.rmtree("k8s", ignore_errors=True)
        if release:
            subprocess.run(["tar", "xf", FIXTURES / f"k8s-v{release}.tar.gz"], check=True)
        else:
            shutil.copytree(CHECKOUT / "k8s", "k8s")
        self.overlay = Path("k8s/overlays", overlay)
        self.edit(r"namespace: \S+", f"namespace: {self.namespace}")
        self.set_tag(tag)
        return self

    def edit(self, pattern, replacement):
        recipe = self.overlay / "kustomization.yaml"
        recipe.write_text(re.sub(pattern, replacement, recipe.read_text()))

    def set_tag(self, tag):
        self.tag = tag
        self.edit(r"newTag: [^}]+", f"newTag: {tag}")

    def apply(self):
        if Path("k8s/apply").exists():
            self.plane.shell(f"k8s/apply {self.overlay}")
            return self
        # As the manuals of the releases without that script say.
        self.plane.shell(f"kubectl apply -k {self.overlay}")
        wanted = set(
            re.findall(r"secretName: (\S+)", self.plane.shell(f"kubectl kustomize {self.overlay}"))
        )
        if wanted - {item["metadata"]["name"] for item in self.kubelet.items("secrets")}:
            wait_for(lambda: self.has("coordinator", 1) or not self.kubelet.items("secrets"))
            self.make_secrets()
        return self

    def make_secrets(self, *flags):
        self.plane.shell(
            f"k8s/make-secrets {' '.join(flags)} {self.namespace} | kubectl apply -f -"
        )

    def kubectl(self, words):
        return self.plane.shell(f"kubectl -n {self.namespace} {words}")

    def scale(self, workers):
        if re.search(r"add workers.*kubectl.* scale ", MANUAL):
            self.kubectl(f"scale deployment sumcor-worker --replicas {workers}")
        else:
            self.edit(r"sumcor-worker, count: \d+", f"sumcor-worker, count: {workers}")
            self.apply()

    def has(self, component, count):
        pods = self.kubelet.of(component)
        return len(pods) == count and all(pod.ready and pod.tag == self.tag for pod in pods)

    def settle(self, workers, shards=0):
        counts = {"coordinator": 1, "worker": workers, "shard": shards}
        for component, count in counts.items():
            try:
                wait_for(lambda: self.has(component, count), 90)  # noqa: B023
            except AssertionError:
                pytest.fail(
                    f"no {count} {component}s with the tag {self.tag}:\n{self.kubectl('get pods')}"
                )
        (self.leader,) = self.kubelet.of("coordinator")
        for line in (f"sumcor_workers_up {workers}\n", f"sumcor_shards_up {shards}\n"):
            wait_for(lambda: line in self.leader.metrics(), 60)  # noqa: B023
        return self

    def fetch_credentials(self):
        self.client_flags = ["--insecure"]
        for item in self.kubelet.items("secrets"):
            if item["metadata"]["name"] == "sumcor-client":
                for key, value in item["data"].items():
                    Path(key).write_bytes(base64.b64decode(value))
                self.client_flags = ["--tls-ca", "ca.crt", "--token-file", "token"]
        return self

    @property
    def flags(self):
        return ["--coordinator", "sumcor-coordinator:7070", *self.client_flags]

    def start_long_job(self, views):
        job = self.submit(*views, *FOR_EVER)
        self.expect_progress(job)
        return job

    def expect_progress(self, job):
        def iteration():
            now = self.jobs("get", job)
            assert now["state"] in ("queued", "running"), now["message"]
            return now["progress"]["iteration"] if now["phase"] == "fit" else 0

        first = wait_for(iteration)
        wait_for(lambda: iteration() > first)

    def can_fit(self, views):
        line = command("fit", *views, "-k", 1, "-o", "m", *self.flags)
        return subprocess.run(line, capture_output=True, timeout=120, check=False).returncode == 0


@pytest.fixture(scope="module")
def plane(tmp_path_factory):
    with contextlib.ExitStack() as running:
        yield ControlPlane(tmp_path_factory.mktemp("plane"), running).start()


@pytest.fixture
def site(plane, monkeypatch):
    namespace = f"test-{uuid.uuid4().hex[:8]}"
    plane.add_volume(namespace)
    with Kubelet(plane, namespace) as kubelet:
        for name, value in with_hosts("hosts").items():
            monkeypatch.setenv(name, value)
        yield Installation(plane, kubelet, namespace)
    # A drain would wait for them.
    for kinds in ("deployments,statefulsets,replicasets", "pods --force"):
        plane.shell(f"kubectl -n {namespace} delete {kinds} --all")
    plane.shell(f"kubectl uncordon {' '.join(NODES)}")


def sizes(overlay):
    return {"trial": (2, 0), "production": (4, 4)}[overlay]


@pytest.mark.parametrize("overlay", OVERLAYS)
def test_an_overlay_runs_the_example_and_takes_a_new_tag(site, overlay):
    site.check_out(overlay, "one").edit("# - ../", "- ../")
    site.apply().settle(*sizes(overlay))
    site.set_tag("two")
    site.apply().settle(*sizes(overlay))
    site.kubectl("create job example --from=cronjob/sumcor-example")
    site.kubectl("wait --for=condition=complete --timeout=4m job/example")
    (example,) = site.kubelet.of(None)
    assert example.tag == "two"
    assert "Converged" in example.log()


def test_scaling_lasts(site):
    site.check_out("trial", "one").apply().settle(2).scale(3)
    site.settle(3).apply()
    assert site.kubectl("get deployment sumcor-worker -o jsonpath={.spec.replicas}") == "3"


def test_a_rollout_takes_one_of_eight_workers_at_a_time(site):
    site.check_out("production", "one").edit(
        r"sumcor-worker, count: \d+", "sumcor-worker, count: 8"
    )
    site.apply().settle(8, 4).kubelet.fewest_ready.clear()
    site.set_tag("two")
    assert site.apply().settle(8, 4).kubelet.fewest_ready == {"worker": 7, "shard": 3}


def test_shards_that_are_taken_out_go_and_their_job_goes_on(site, views):
    site.check_out("production", "one").apply().settle(4, 4)
    job = site.fetch_credentials().start_long_job(views)
    site.edit(r".*(components:|\.\./shards|sumcor-shard,).*\n", "")
    site.apply()
    assert "shard" not in site.kubectl("get deployments,services,networkpolicies,pdb -o name")
    wait_for(lambda: site.leader.leaving)
    site.settle(4).expect_progress(job)


def test_a_bad_image_can_be_mended(site, views):
    site.check_out("production", "one").apply().settle(4, 4)
    job = site.fetch_credentials().start_long_job(views)
    site.set_tag("bad")
    site.apply()
    wait_for(lambda: [pod.tag for pod in site.kubelet.of("coordinator")] == ["bad"])
    site.set_tag("mended")
    site.apply().settle(4, 4).expect_progress(job)


def test_a_drain_ends_even_if_pods_are_not_ready(site, views):
    site.check_out("trial", "one").apply().settle(2)
    job = site.fetch_credentials().start_long_job(views)
    sick = [site.leader, *site.kubelet.of("worker")]
    for pod in sick:
        pod.sick = True
    site.kubectl("wait --for=jsonpath={.status.currentHealthy}=0 pdb --all")
    # All at once: a new worker on a node still to be drained would rightly be kept by the budget.
    nodes = " ".join({pod.spec["nodeName"] for pod in sick})
    site.kubectl(
        f"drain {nodes} --delete-emptydir-data --timeout=40s "
        "--pod-selector=app.kubernetes.io/name=sumcor"
    )
    site.kubectl(f"uncordon {nodes}")
    assert all(pod.leaving for pod in sick)
    site.settle(2).expect_progress(job)


@pytest.mark.parametrize("overlay", OVERLAYS)
@pytest.mark.parametrize("release", [1, 2])
def test_an_upgrade_keeps_jobs_and_clients(site, views, release, overlay):
    workers, shards = sizes(overlay)
    site.check_out(overlay, f"old{release}", release).apply().settle(
        workers, shards * (release > 1)
    )
    job = site.fetch_credentials().start_long_job(views)
    site.check_out(overlay, "new").apply().settle(workers, shards).expect_progress(job)
    assert site.can_fit(views)


def test_certificates_and_tokens_are_renewed_under_a_job(site, views):
    def served():
        connect = f"openssl s_client -alpn h2 -connect {site.leader.address}:7070 </dev/null"
        return site.plane.shell(f"{connect} | openssl x509")

    site.check_out("production", "old1", 1).apply().settle(4)
    site.check_out("production", "new").apply().settle(4, 4)
    job = site.fetch_credentials().start_long_job(views)
    before, pods = served(), set(site.kubelet.pods)
    site.make_secrets("--renew")
    wait_for(lambda: served() != before)
    assert site.can_fit(views)

    Path("users").write_text("ana first\nana second\n")
    secret = "create secret generic sumcor-users --from-file=users --dry-run=client -o yaml"
    site.kubectl(f"{secret} | kubectl apply -f -")
    site.make_secrets("--renew")
    Path("token").write_text("second")
    wait_for(lambda: site.can_fit(views))

    site.make_secrets()  # All new, as after a leak.
    wait_for(lambda: not site.can_fit(views))
    wait_for(lambda: site.fetch_credentials().can_fit(views))
    site.expect_progress(job)
    assert set(site.kubelet.pods) == pods
    for component in ("coordinator", "worker", "shard"):
        assert all(
            "message" in json.loads(line)
            for line in site.kubelet.of(component)[0].log().splitlines()
        )
