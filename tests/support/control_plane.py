"""A real Kubernetes control plane on loopback, with a token and a kubeconfig of its own."""

import contextlib
import json
import os
import secrets
import ssl
import subprocess
import urllib.error
import urllib.request
from pathlib import Path

from support.cluster import free_port, own_host, wait_for

NODES = ["node0", "node1", "node2"]


class ControlPlane:
    def __init__(self, folder, running):
        self.folder, self.running, self.token = Path(folder), running, secrets.token_hex()
        self.port = free_port()
        self.url = f"https://{own_host()}:{self.port}"
        self.env = os.environ | {"KUBECONFIG": self.file("kubeconfig"), "HOME": str(folder)}
        self.env = {k: v for k, v in self.env.items() if not k.lower().endswith("_proxy")}
        self.write_credentials()
        trust = ssl.create_default_context(cafile=self.file("tls.crt"))
        self.opener = urllib.request.build_opener(
            urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=trust)
        )

    def file(self, name):
        return str(self.folder / name)

    def write_credentials(self):
        request = (
            "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -keyout tls.key -out tls.crt"
        )
        line = [*request.split(), "-addext", f"subjectAltName=IP:{own_host()}"]
        subprocess.run(line, cwd=self.folder, check=True, capture_output=True)
        (self.folder / "tokens").write_text(f"{self.token},test,test,system:masters\n")
        server = {"server": self.url, "certificate-authority": self.file("tls.crt")}
        config = {
            "apiVersion": "v1",
            "kind": "Config",
            "current-context": "test",
            "clusters": [{"name": "test", "cluster": server}],
            "users": [{"name": "test", "user": {"token": self.token}}],
            "contexts": [{"name": "test", "context": {"cluster": "test", "user": "test"}}],
        }
        (self.folder / "kubeconfig").write_text(json.dumps(config))

    def launch(self, program, flags):
        line = [program, *(f"--{name}={value}" for name, value in flags.items())]
        with open(self.file(f"{program}.log"), "w") as log:
            process = subprocess.Popen(line, stdout=log, stderr=log, env=self.env, cwd=self.folder)
        self.running.callback(self.running.enter_context(process).kill)
        return process

    def start(self):
        store, peers = (f"http://{own_host()}:{free_port()}" for _ in range(2))
        self.launch(
            "etcd",
            {
                "data-dir": "etcd",
                "listen-client-urls": store,
                "advertise-client-urls": store,
                "listen-peer-urls": peers,
                "unsafe-no-fsync": "true",
            },
        )
        server = self.launch(
            "kube-apiserver",
            {
                "etcd-servers": store,
                "bind-address": own_host(),
                "advertise-address": own_host(),
                "secure-port": self.port,
                "endpoint-reconciler-type": "none",
                "tls-cert-file": "tls.crt",
                "tls-private-key-file": "tls.key",
                "token-auth-file": "tokens",
                "authorization-mode": "RBAC",
                "service-cluster-ip-range": "10.96.0.0/16",
                "service-account-issuer": "https://test.invalid",
                "service-account-key-file": "tls.key",
                "service-account-signing-key-file": "tls.key",
            },
        )

        def ready():
            assert server.poll() is None, Path(self.file("kube-apiserver.log")).read_text()[-2000:]
            with contextlib.suppress(urllib.error.URLError):
                return self.send("GET", "/readyz") == b"ok"

        wait_for(ready)
        client = {"kubeconfig": "kubeconfig", "secure-port": 0, "leader-elect": "false"}
        # That one would find that no kubelet is alive.
        controllers = {
            "controllers": "*,-node-lifecycle-controller",
            "pvclaimbinder-sync-period": "1s",
        }
        self.launch("kube-controller-manager", client | controllers)
        self.launch("kube-scheduler", client)
        for name in NODES:
            self.add_node(name)
        for kind in ("PodMonitor", "PrometheusRule"):
            self.add_operator_kind(kind)
        return self

    def add_node(self, name):
        room = {"cpu": "64", "memory": "512Gi", "pods": "500"}
        self.call(
            "POST",
            "/api/v1/nodes",
            {
                "metadata": {"name": name, "labels": {"kubernetes.io/hostname": name}},
                "status": {
                    "allocatable": room,
                    "capacity": room,
                    "conditions": [{"type": "Ready", "status": "True"}],
                },
            },
        )
        self.call("PATCH", f"/api/v1/nodes/{name}", {"spec": {"taints": None}})

    def add_operator_kind(self, kind):
        """With no schema: the Prometheus Operator is not here."""
        group, plural = "monitoring.coreos.com", f"{kind.lower()}s"
        schema = {
            "openAPIV3Schema": {"type": "object", "x-kubernetes-preserve-unknown-fields": True}
        }
        self.call(
            "POST",
            "/apis/apiextensions.k8s.io/v1/customresourcedefinitions",
            {
                "metadata": {"name": f"{plural}.{group}"},
                "spec": {
                    "group": group,
                    "scope": "Namespaced",
                    "names": {"kind": kind, "plural": plural},
                    "versions": [{"name": "v1", "served": True, "storage": True, "schema": schema}],
                },
            },
        )

    def add_volume(self, name):
        spec = {
            "capacity": {"storage": "200Gi"},
            "accessModes": ["ReadWriteOnce"],
            "hostPath": {"path": "/unused"},
        }
        self.call("POST", "/api/v1/persistentvolumes", {"metadata": {"name": name}, "spec": spec})

    def send(self, method, path, body=None):
        kind = "application/merge-patch+json" if method == "PATCH" else "application/json"
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": kind}
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(self.url + path, data, headers, method=method)
        with self.opener.open(request, timeout=60) as response:
            return response.read()

    def call(self, method, path, body=None):
        return json.loads(self.send(method, path, body))

    def shell(self, line):
        done = subprocess.run(
            ["bash", "-euo", "pipefail", "-c", line],
            env=self.env,
            capture_output=True,
            text=True,
            timeout=300,
            check=False,
        )
        assert done.returncode == 0, f"{line}\n{done.stderr}"
        return done.stdout
