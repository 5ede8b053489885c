# Clients are pods with the label sumcor/client=true, in any namespace. Scrapers are pods with
# sumcor/scraper=true, and all pods of a namespace called monitoring.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: sumcor-coordinator
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: sumcor, app.kubernetes.io/component: coordinator}
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - namespaceSelector: {}
          podSelector:
            matchLabels: {sumcor/client: "true"}
      ports: [{port: grpc}]
  egress:
    - to:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: sumcor, app.kubernetes.io/component: worker}
      ports: [{port: 7071}]
    - ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: sumcor-worker
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: sumcor, app.kubernetes.io/component: worker}
  policyTypes: [Ingress, Egress] # A worker never connects to anything.
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: sumcor, app.kubernetes.io/component: coordinator}
      ports: [{port: grpc}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: sumcor-metrics
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: sumcor}
  policyTypes: [Ingress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: monitoring}
        - namespaceSelector: {}
          podSelector:
            matchLabels: {sumcor/scraper: "true"}
      ports: [{port: metrics}]
