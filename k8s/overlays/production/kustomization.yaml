# TLS, users, JSON logs, shards, and room for real views.
# Needs the Secrets that k8s/make-secrets writes.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: sumcor
resources:
  - namespace.yaml
  - ../../base
  # With the Prometheus Operator:
  # - ../../monitoring
  - ../../example
components:
  - ../../shards
images:
  - {name: sumcor, newName: sumcor, newTag: 0.1.0}
replicas:
  - {name: sumcor-worker, count: 4}
  - {name: sumcor-shard, count: 4} # Goes out with the shards.
patches:
  - path: size.yaml
  - path: users.yaml
  - target: {group: apps, name: sumcor-.*}
    patch: |
      - {op: add, path: /spec/template/spec/containers/0/args/-, value: --log-format=json}
  - target: {kind: StatefulSet}
    patch: |
      - {op: replace, path: /spec/volumeClaimTemplates/0/spec/resources/requests/storage, value: 200Gi}
      - {op: add, path: /spec/template/spec/containers/0/args/-, value: --users-file=/etc/sumcor/users/users}
