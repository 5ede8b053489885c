apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: sumcor-coordinator
spec:
  template:
    spec:
      containers:
        - name: coordinator
          resources:
            requests: {cpu: "4", memory: 16Gi}
            limits: {cpu: "4", memory: 16Gi}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: sumcor-worker
spec:
  template:
    spec:
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: sumcor, app.kubernetes.io/component: worker}
      containers:
        - name: worker
          resources:
            requests: {cpu: "4", memory: 16Gi}
            limits: {cpu: "4", memory: 16Gi}
