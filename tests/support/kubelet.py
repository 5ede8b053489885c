"""Stands in for the kubelets and the DNS of one namespace.

Whatever the image, a pod runs the programs of this build. The tag `bad` never starts. A tag that
begins with `old` sees its Secrets as they were at its start, as earlier releases' servers did.
"""

import itertools
import threading
import urllib.error
from pathlib import Path

from support.cluster import with_hosts
from support.pods import Pod, write_whole

COMPONENT = "app.kubernetes.io/component"


class RunningPod(Pod):
    def __init__(self, item, number):
        super().__init__(item["spec"], number)
        self.name, self.labels = item["metadata"]["name"], item["metadata"]["labels"]
        self.tag = self.spec["containers"][0]["image"].rpartition(":")[2]
        self.waiting = self.spec.get("initContainers", []) + self.spec["containers"]
        self.process, self.reported = None, None
        self.ready, self.sick, self.leaving = False, False, False

    def advance(self, secrets):
        """Returns its phase."""
        if self.process is None or not self.tag.startswith("old"):
            mounted = self.mount(secrets)
            if self.process is None and (self.tag == "bad" or not mounted):
                return "Pending"
        if self.waiting and (self.process is None or self.process.poll() == 0):
            with (self.folder / "log").open("a") as log:
                self.process = self.start(
                    self.waiting.pop(0), with_hosts("hosts"), stdout=log, stderr=log
                )
        status = self.process.poll()
        if self.spec["restartPolicy"] == "Never":
            return (
                "Running"
                if status is None or (status == 0 and self.waiting)
                else "Failed"
                if status
                else "Succeeded"
            )
        assert status is None, self.log()
        self.ready = not self.sick and (self.ready or self.answers("readinessProbe"))
        return "Running"

    def log(self):
        return (self.folder / "log").read_text()

    def leave(self):
        """True once it has gone."""
        if self.process and not self.leaving:
            self.process.terminate()
        self.ready, self.leaving = False, True
        return not self.process or self.process.poll() is not None


class Kubelet:
    def __init__(self, plane, namespace):
        self.plane, self.path = plane, f"/api/v1/namespaces/{namespace}"
        self.pods, self.numbers, self.failure = {}, itertools.count(), None
        self.fewest_ready = {}  # By component, since it was last cleared.
        self.done, self.thread = threading.Event(), threading.Thread(target=self.run)

    def __enter__(self):
        Path("hosts").touch()
        self.thread.start()
        return self

    def __exit__(self, *_):
        self.done.set()
        self.thread.join()
        for pod in self.pods.values():
            if pod.process:
                pod.process.kill()
                pod.process.wait()

    def of(self, component):
        assert self.failure is None, self.failure
        return [pod for pod in self.pods.values() if pod.labels.get(COMPONENT) == component]

    def run(self):
        try:
            while not self.done.wait(0.1):
                self.reconcile()
        except Exception as error:
            self.failure = error

    def items(self, kind):
        return self.plane.call("GET", f"{self.path}/{kind}")["items"]

    def reconcile(self):
        items = [item for item in self.items("pods") if "nodeName" in item["spec"]]
        secrets = {item["metadata"]["name"]: item.get("data", {}) for item in self.items("secrets")}
        for item in items:
            uid = item["metadata"]["uid"]
            if uid not in self.pods:
                self.pods = self.pods | {uid: RunningPod(item, next(self.numbers))}
            try:
                self.tend(uid, "deletionTimestamp" in item["metadata"], secrets)
            except urllib.error.HTTPError as error:
                if error.code not in (404, 409):
                    raise
        # A pod that has finished is deleted without its kubelet.
        listed = {item["metadata"]["uid"] for item in items}
        self.pods = {uid: pod for uid, pod in self.pods.items() if uid in listed or not pod.leave()}
        ready = [pod for pod in self.pods.values() if pod.ready]
        hosts = [
            f"{pod.address} {service['metadata']['name']}\n"
            for service in self.items("services")
            for pod in ready
            if service["spec"]["selector"].items() <= pod.labels.items()
        ]
        write_whole(Path("hosts"), "".join(hosts).encode())
        for component in ("worker", "shard"):
            count = sum(pod.labels[COMPONENT] == component for pod in ready)
            self.fewest_ready[component] = min(count, self.fewest_ready.get(component, count))

    def tend(self, uid, deleted, secrets):
        pod = self.pods[uid]
        path = f"{self.path}/pods/{pod.name}"
        if deleted:
            if pod.leave():
                self.plane.call(
                    "DELETE", path, {"gracePeriodSeconds": 0, "preconditions": {"uid": uid}}
                )
            return
        phase = pod.advance(secrets)
        status = {"phase": phase, "conditions": [{"type": "Ready", "status": str(pod.ready)}]}
        if status != pod.reported:
            self.plane.call("PATCH", f"{path}/status", {"metadata": {"uid": uid}, "status": status})
            pod.reported = status
