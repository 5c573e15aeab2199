# With core.yaml: a triangle of routers, and an SR Policy that the PCE creates on pe1.
apiVersion: pce-operator.io/v1alpha1
kind: Topology
metadata:
  name: backbone
spec:
  cluster: core
  nodes:
    - {name: pe1, routerID: 192.0.2.1, nodeSID: 16001}
    - {name: pe2, routerID: 192.0.2.2, nodeSID: 16002}
    - {name: p1, routerID: 192.0.2.3, nodeSID: 16003}
  links:
    - {a: pe1, b: pe2, igpMetric: 10, delay: 30ms, bandwidth: 100G}
    - {a: pe1, b: p1, igpMetric: 10, delay: 5ms, bandwidth: 100G}
    - {a: p1, b: pe2, igpMetric: 10, delay: 5ms, bandwidth: 100G}
---
apiVersion: pce-operator.io/v1alpha1
kind: LSPIntent
metadata:
  name: pe1-to-pe2
spec:
  cluster: core
  from: pe1
  to: pe2
  color: 100
  constraints:
    metric: Delay
    bandwidth: 10G
