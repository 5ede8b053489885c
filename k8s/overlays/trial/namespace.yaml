apiVersion: v1
kind: Namespace
metadata:
  name: sumcor-trial
  labels:
    pod-security.kubernetes.io/enforce: restricted
