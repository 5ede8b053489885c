apiVersion: v1
kind: Service
metadata:
  name: sumcor-coordinator
spec:
  selector: {app.kubernetes.io/name: sumcor, app.kubernetes.io/component: coordinator}
  ports:
    - {name: grpc, port: 7070, targetPort: grpc}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: sumcor-coordinator
spec:
  replicas: 1 # Never more: each would have its own jobs.
  podManagementPolicy: Parallel # The default never replaces a pod that did not become ready.
  serviceName: sumcor-coordinator
  selector:
    matchLabels: {app.kubernetes.io/name: sumcor, app.kubernetes.io/component: coordinator}
  template:
    metadata:
      labels: {app.kubernetes.io/name: sumcor, app.kubernetes.io/component: coordinator}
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
        - name: coordinator
          image: sumcor
          command: [sumcor-coordinator]
          args:
            - --listen=0.0.0.0:7070
            - --metrics=0.0.0.0:9090
            - --public-metrics
            - --state-dir=/var/lib/sumcor
            - --workers=sumcor-workers:7071
            - --recovery-timeout=600
            - --tls-cert=/etc/sumcor/tls/tls.crt
            - --tls-key=/etc/sumcor/tls/tls.key
            - --tls-ca=/etc/sumcor/tls/ca.crt
            - --token-file=/etc/sumcor/client/token
          ports:
            - {name: grpc, containerPort: 7070}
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
            - {name: client, mountPath: /etc/sumcor/client, readOnly: true}
      volumes:
        - name: tls
          secret: {secretName: sumcor-coordinator-tls}
        - name: client
          secret: {secretName: sumcor-client}
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: sumcor-coordinator
spec:
  # A node may drain: jobs checkpoint, and the next pod resumes them.
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow # Or a pod that is not ready would block a drain.
  selector:
    matchLabels: {app.kubernetes.io/name: sumcor, app.kubernetes.io/component: coordinator}
