# Needs the Secrets that k8s/make-secrets writes.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - coordinator.yaml
  - workers.yaml
  - network-policy.yaml
