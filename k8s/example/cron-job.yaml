# Makes synthetic views, and fits them on the cluster. The summary is in its log. Start it with
#   kubectl create job example --from=cronjob/sumcor-example
# It never runs by itself. It is a CronJob because a Job's image cannot be changed.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: sumcor-example
spec:
  suspend: true
  schedule: "@yearly"
  jobTemplate:
    spec:
      backoffLimit: 6 # The coordinator may still be starting.
      ttlSecondsAfterFinished: 86400
      template:
        metadata:
          labels: {sumcor/client: "true"}
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          securityContext:
            runAsNonRoot: true
            runAsUser: 65532
            runAsGroup: 65532
            fsGroup: 65532
            seccompProfile: {type: RuntimeDefault}
          initContainers:
            - name: data
              image: sumcor
              command: [sumcor]
              args: [synth, /work, --rows=6000, --features=2000, --density=0.002, --views=3]
              resources:
                requests: {cpu: 100m, memory: 256Mi}
                limits: {cpu: "1", memory: 256Mi}
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: {drop: [ALL]}
              volumeMounts:
                - {name: work, mountPath: /work}
          containers:
            - name: fit
              image: sumcor
              command: [sumcor, fit, /work/v0.npz, /work/v1.npz, /work/v2.npz]
              args:
                - --components=5
                - --tolerance=1e-3
                - --output=/work/model.sumcor
                - --coordinator=sumcor-coordinator:7070
                - --tls-ca=/etc/sumcor/client/ca.crt
                - --token-file=/etc/sumcor/client/token
              resources:
                requests: {cpu: 100m, memory: 256Mi}
                limits: {cpu: "1", memory: 256Mi}
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: {drop: [ALL]}
              volumeMounts:
                - {name: work, mountPath: /work}
                - {name: client, mountPath: /etc/sumcor/client, readOnly: true}
          volumes:
            - name: work
              emptyDir: {}
            - name: client
              secret: {secretName: sumcor-client}
