apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: sumcor-coordinator
spec:
  template:
    spec:
      containers:
        - name: coordinator
          args:
            - --listen=0.0.0.0:7070
            - --metrics=0.0.0.0:9090
            - --state-dir=/var/lib/sumcor
            - --workers=sumcor-workers:7071
            - --recovery-timeout=600
            - --insecure
          volumeMounts:
            - {mountPath: /etc/sumcor/tls, $patch: delete}
            - {mountPath: /etc/sumcor/client, $patch: delete}
      volumes:
        - {name: tls, $patch: delete}
        - {name: client, $patch: delete}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: sumcor-worker
spec:
  template:
    spec:
      containers:
        - name: worker
          args:
            - --listen=0.0.0.0:7071
            - --metrics=0.0.0.0:9090
            - --state-dir=/var/lib/sumcor
            - --insecure
          volumeMounts:
            - {mountPath: /etc/sumcor/tls, $patch: delete}
      volumes:
        - {name: tls, $patch: delete}
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: sumcor-example
spec:
  jobTemplate:
    spec:
      template:
        spec:
          containers:
            - name: fit
              args:
                - --components=5
                - --tolerance=1e-3
                - --output=/work/model.sumcor
                - --coordinator=sumcor-coordinator:7070
                - --insecure
              volumeMounts:
                - {mountPath: /etc/sumcor/client, $patch: delete}
          volumes:
            - {name: client, $patch: delete}
