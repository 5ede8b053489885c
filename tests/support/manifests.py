"""The Kubernetes manifests, rendered as docs/kubernetes.md says to apply them."""

import shutil
import subprocess
from pathlib import Path

import yaml

from support.commands import ROOT

OVERLAYS = sorted(path.name for path in (ROOT / "k8s" / "overlays").iterdir())


def render(overlay):
    """With every optional part turned on, and the Secrets if the overlay asks for them."""
    shutil.copytree(ROOT / "k8s", "k8s", dirs_exist_ok=True)
    recipe = Path("k8s/overlays", overlay, "kustomization.yaml")
    recipe.write_text(recipe.read_text().replace("# - ../", "- ../"))
    text = subprocess.check_output(["kubectl", "kustomize", recipe.parent], text=True)
    if "make-secrets" in recipe.read_text():
        text += subprocess.check_output(["k8s/make-secrets"], text=True)
    return list(yaml.safe_load_all(text))


def of_kind(objects, *kinds):
    return [item for item in objects if item["kind"] in kinds]


def workloads(objects):
    return of_kind(objects, "StatefulSet", "Deployment", "CronJob")


def template(workload):
    return workload["spec"].get("jobTemplate", workload)["spec"]["template"]


def containers(workload):
    pod = template(workload)["spec"]
    return pod.get("initContainers", []) + pod["containers"]


def selected(objects, labels):
    return [
        w for w in workloads(objects) if labels.items() <= template(w)["metadata"]["labels"].items()
    ]


def port_number(workload, port):
    """Raises if no container of the workload has that port, by name or number."""
    ports = [entry for container in containers(workload) for entry in container.get("ports", [])]
    (number,) = [
        entry["containerPort"] for entry in ports if port in (entry["name"], entry["containerPort"])
    ]
    return number
