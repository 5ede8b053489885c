import base64
import contextlib
import subprocess
from pathlib import Path

import kubernetes_validate
import pytest
from support.cluster import wait_for, with_hosts
from support.manifests import (
    OVERLAYS,
    containers,
    of_kind,
    port_number,
    render,
    selected,
    template,
    workloads,
)
from support.pods import Pod


@pytest.fixture(params=OVERLAYS)
def objects(request):
    return render(request.param)


@pytest.mark.slow
def test_every_object_meets_its_schema_strictly(objects):
    # The Prometheus Operator's two kinds have no schema among Kubernetes' own.
    built_in = [item for item in objects if "monitoring.coreos.com" not in item["apiVersion"]]
    assert len(built_in) >= 11
    for item in built_in:
        kubernetes_validate.validate(item, "1.34", strict=True)
    misspelt = of_kind(objects, "Deployment")[0]
    misspelt["spec"]["replica"] = 3
    with pytest.raises(kubernetes_validate.ValidationError):
        kubernetes_validate.validate(misspelt, "1.34", strict=True)


def test_selectors_and_ports_refer_to_things_that_exist(objects):
    def targets(selector):
        found = selected(objects, selector.get("matchLabels", selector))
        assert found, selector
        return found

    for item in of_kind(objects, "StatefulSet", "Deployment"):
        assert targets(item["spec"]["selector"]) == [item]
        scraped = int(template(item)["metadata"]["annotations"]["prometheus.io/port"])
        assert port_number(item, "metrics") == scraped
    for item in of_kind(objects, "Service", "PodDisruptionBudget", "PodMonitor"):
        for workload in targets(item["spec"]["selector"]):
            for entry in item["spec"].get("ports", []) + item["spec"].get(
                "podMetricsEndpoints", []
            ):
                number = port_number(workload, entry.get("targetPort", entry["port"]))
                assert entry["port"] in (number, "metrics")
    for policy in (item["spec"] for item in of_kind(objects, "NetworkPolicy")):
        for rule in policy.get("ingress", []):
            assert all(
                port_number(w, rule["ports"][0]["port"]) for w in targets(policy["podSelector"])
            )
            # Scrapers are the operator's own pods.
            assert rule["ports"][0]["port"] == "metrics" or targets(rule["from"][0]["podSelector"])
        for rule in (rule for rule in policy.get("egress", []) if "to" in rule):
            assert all(
                port_number(w, rule["ports"][0]["port"])
                for w in targets(rule["to"][0]["podSelector"])
            )


def test_volumes_and_secrets_exist_and_containers_are_confined(objects):
    secrets = {item["metadata"]["name"] for item in of_kind(objects, "Secret")}
    assert (
        len({item["metadata"].get("namespace", item["metadata"]["name"]) for item in objects}) == 1
    )
    for workload in workloads(objects):
        pod = template(workload)["spec"]
        claims = {
            claim["metadata"]["name"] for claim in workload["spec"].get("volumeClaimTemplates", [])
        }
        mounted = {
            mount["name"]
            for container in containers(workload)
            for mount in container["volumeMounts"]
        }
        assert mounted == claims | {volume["name"] for volume in pod.get("volumes", [])}
        assert {
            v["secret"]["secretName"] for v in pod.get("volumes", []) if "secret" in v
        } <= secrets
        assert pod["securityContext"]["runAsNonRoot"]
        for container in containers(workload):
            assert container["securityContext"]["readOnlyRootFilesystem"]
            assert container["resources"]["limits"].keys() == {"cpu", "memory"}


def test_production_suits_the_usual_monitoring_and_full_service_names():
    objects = render("production")
    monitors = of_kind(objects, "PodMonitor", "PrometheusRule")
    assert [item["metadata"]["labels"]["release"] for item in monitors] == [
        "kube-prometheus-stack"
    ] * 2
    secrets = {item["metadata"]["name"]: item["data"] for item in of_kind(objects, "Secret")}
    for role, service in (("coordinator",) * 2, ("worker", "workers"), ("shard", "shards")):
        certificate = base64.b64decode(secrets[f"sumcor-{role}-tls"]["tls.crt"])
        name = f"sumcor-{service}.sumcor.svc.cluster.local"
        line = ["openssl", "x509", "-noout", "-checkhost", name]
        assert b"does match" in subprocess.check_output(line, input=certificate)


def test_the_manifests_commands_serve_and_complete_the_example_job(objects):
    secrets = {item["metadata"]["name"]: item["data"] for item in of_kind(objects, "Secret")}
    copies = [w for w in workloads(objects) for _ in range(w["spec"].get("replicas", 1))]
    pods = [Pod(template(w)["spec"], number) for number, w in enumerate(copies)]
    assert all(pod.mount(secrets) for pod in pods)

    def having(labels):
        return [p for p, w in zip(pods, copies, strict=True) if w in selected(objects, labels)]

    hosts = [
        f"{pod.address} {service['metadata']['name']}\n"
        for service in of_kind(objects, "Service")
        for pod in having(service["spec"]["selector"])
    ]
    Path("hosts").write_text("".join(hosts))
    dns = with_hosts("hosts")
    (job,) = having({"sumcor/client": "true"})
    with contextlib.ExitStack() as running:
        for pod in having({"app.kubernetes.io/name": "sumcor"}):
            (container,) = pod.spec["containers"]
            running.callback(running.enter_context(pod.start(container, dns)).terminate)
            for probe in ("startupProbe", "readinessProbe", "livenessProbe"):
                wait_for(lambda: pod.answers(probe))  # noqa: B023
        (coordinator,) = having({"app.kubernetes.io/component": "coordinator"})
        for role in ("worker", "shard"):
            line = f"sumcor_{role}s_up {len(having({'app.kubernetes.io/component': role}))}\n"
            wait_for(lambda: line in coordinator.metrics())  # noqa: B023
        for container in job.spec["initContainers"] + job.spec["containers"]:
            process = job.start(container, dns, stdout=subprocess.PIPE, text=True)
            output = process.communicate(timeout=300)[0]
            assert process.returncode == 0
    assert output.startswith("Converged")
    assert (job.folder / "work" / "model.sumcor").exists()
