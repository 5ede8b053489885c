apiVersion: v1
kind: Service
metadata:
  name: sumcor-workers
spec:
  clusterIP: None # The coordinator finds every worker through this name.
  selector: {app.kubernetes.io/name: sumcor, app.kubernetes.io/component: worker}
  ports:
    - {name: grpc, port: 7071, targetPort: grpc}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: sumcor-worker
spec:
  replicas: 2
  strategy:
    # One at a time, and with no need for a spare node.
    rollingUpdate: {maxUnavailable: 1, maxSurge: 0}
  selector:
    matchLabels: {app.kubernetes.io/name: sumcor, app.kubernetes.io/component: worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: sumcor, app.kubernetes.io/component: worker}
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
      containers:
        - name: worker
          image: sumcor
          command: [sumcor-worker]
          args:
            - --listen=0.0.0.0:7071
            - --metrics=0.0.0.0:9090
            - --public-metrics
            - --state-dir=/var/lib/sumcor
            - --tls-cert=/etc/sumcor/tls/tls.crt
            - --tls-key=/etc/sumcor/tls/tls.key
            - --tls-ca=/etc/sumcor/tls/ca.crt
          env:
            - {name: TMPDIR, value: /var/lib/sumcor}
          ports:
            - {name: grpc, containerPort: 7071}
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
            requests: {cpu: 250m, memory: 1Gi}
            limits: {cpu: "1", memory: 1Gi}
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
          secret: {secretName: sumcor-worker-tls}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: sumcor-worker
spec:
  # One at a time, so that the others have room for its views.
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow # Or a pod that is not ready would block a drain.
  selector:
    matchLabels: {app.kubernetes.io/name: sumcor, app.kubernetes.io/component: worker}
