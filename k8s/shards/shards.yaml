apiVersion: v1
kind: Service
metadata:
  name: sumcor-shards
spec:
  clusterIP: None # The coordinator finds every shard through this name.
  selector: {app.kubernetes.io/name: sumcor, app.kubernetes.io/component: shard}
  ports:
    - {name: grpc, port: 7072, targetPort: grpc}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: sumcor-shard
spec:
  replicas: 4
  strategy:
    # One at a time, and with no need for a spare node.
    rollingUpdate: {maxUnavailable: 1, maxSurge: 0}
  selector:
    matchLabels: {app.kubernetes.io/name: sumcor, app.kubernetes.io/component: shard}
  template:
    metadata:
      labels: {app.kubernetes.io/name: sumcor, app.kubernetes.io/component: shard}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9090"
        prometheus.io/path: /metrics
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: sumcor, app.kubernetes.io/component: shard}
      containers:
        - name: shard
          image: sumcor
          command: [sumcor-coordinator]
          args:
            - --shard
            - --listen=0.0.0.0:7072
            - --metrics=0.0.0.0:9090
            - --public-metrics
            - --state-dir=/var/lib/sumcor
            - --tls-cert=/etc/sumcor/tls/tls.crt
            - --tls-key=/etc/sumcor/tls/tls.key
            - --tls-ca=/etc/sumcor/tls/ca.crt
          ports:
            - {name: grpc, containerPort: 7072}
            - {name: metrics, containerPort: 9090}
          # The kubelet's gRPC probes cannot speak TLS.
          startupProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 2
            failureThreshold: 60
          readinessProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 5
            timeoutSeconds: 5
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 20
            timeoutSeconds: 10
            failureThreshold: 6
          # The thread count and --memory-limit follow these limits.
          resources:
            requests: {cpu: "2", memory: 16Gi}
            limits: {cpu: "2", memory: 16Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: state, mountPath: /var/lib/sumcor}
            - {name: tls, mountPath: /etc/sumcor/tls, readOnly: true}
      volumes:
        - name: state
          emptyDir: {}
        - name: tls
          secret: {secretName: sumcor-shard-tls}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: sumcor-shard
spec:
  # One at a time, so that the others have room for its rows.
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow # Or a pod that is not ready would block a drain.
  selector:
    matchLabels: {app.kubernetes.io/name: sumcor, app.kubernetes.io/component: shard}
