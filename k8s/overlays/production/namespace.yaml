apiVersion: v1
kind: Namespace
metadata:
  name: sumcor
  labels:
    pod-security.kubernetes.io/enforce: restricted
