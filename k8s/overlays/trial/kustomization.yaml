# Small, with no TLS and no token, and with the example. Only the NetworkPolicy protects it.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: sumcor-trial
resources:
  - namespace.yaml
  - ../../base
  - ../../example
images:
  - {name: sumcor, newName: sumcor, newTag: 0.1.0}
replicas:
  - {name: sumcor-worker, count: 2}
patches:
  - path: plaintext.yaml
