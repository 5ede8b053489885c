apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: sumcor
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: sumcor}
  podMetricsEndpoints:
    - {port: metrics, interval: 5s}
