apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: sumcor-coordinator
spec:
  template:
    spec:
      containers:
        - name: coordinator
          volumeMounts:
            - {name: users, mountPath: /etc/sumcor/users, readOnly: true}
      volumes:
        - name: users
          secret: {secretName: sumcor-users}
