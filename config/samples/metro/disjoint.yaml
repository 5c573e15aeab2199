# A cluster of its own: two head ends, two tail ends, and three ways between them.
# The intents gold and silver must share no node. docs/disjoint.md runs it.
apiVersion: pce-operator.io/v1alpha1
kind: PCECluster
metadata:
  name: metro
spec:
  admission: Any
---
apiVersion: pce-operator.io/v1alpha1
kind: Topology
metadata:
  name: metro
spec:
  cluster: metro
  nodes:
    - {name: pe1, routerID: 192.0.2.1, nodeSID: 16001, endSID: "2001:db8:1::", peer: pcc1}
    - {name: pe2, routerID: 192.0.2.2, nodeSID: 16002, endSID: "2001:db8:2::", peer: pcc2}
    - {name: pe3, routerID: 192.0.2.3, nodeSID: 16003, endSID: "2001:db8:3::"}
    - {name: pe4, routerID: 192.0.2.4, nodeSID: 16004, endSID: "2001:db8:4::"}
    - {name: north, routerID: 192.0.2.11, nodeSID: 16011, endSID: "2001:db8:11::"}
    - {name: south, routerID: 192.0.2.12, nodeSID: 16012, endSID: "2001:db8:12::"}
    - {name: spare, routerID: 192.0.2.13, nodeSID: 16013, endSID: "2001:db8:13::"}
  links:
    - {a: pe1, b: north, igpMetric: 10, bandwidth: 100G, aSID: 24001}
    - {a: pe2, b: north, igpMetric: 10, bandwidth: 100G}
    - {a: north, b: pe3, igpMetric: 10, bandwidth: 100G, aSID: 24003}
    - {a: north, b: pe4, igpMetric: 10, bandwidth: 100G}
    - {a: pe1, b: south, igpMetric: 20, bandwidth: 100G}
    - {a: pe2, b: south, igpMetric: 15, bandwidth: 100G}
    - {a: south, b: pe3, igpMetric: 20, bandwidth: 100G}
    - {a: south, b: pe4, igpMetric: 15, bandwidth: 100G}
    - {a: pe1, b: spare, igpMetric: 30, bandwidth: 40G}
    - {a: pe2, b: spare, igpMetric: 30, bandwidth: 40G}
    - {a: spare, b: pe3, igpMetric: 30, bandwidth: 40G}
    - {a: spare, b: pe4, igpMetric: 30, bandwidth: 40G}
---
apiVersion: pce-operator.io/v1alpha1
kind: LSPIntent
metadata:
  name: gold
spec:
  cluster: metro
  from: pe1
  to: pe3
  color: 100
  constraints: {bandwidth: 30G}
  disjoint: {group: bank, type: Node}
---
apiVersion: pce-operator.io/v1alpha1
kind: LSPIntent
metadata:
  name: silver
spec:
  cluster: metro
  from: pe2
  to: pe4
  color: 100
  constraints: {bandwidth: 30G}
  disjoint: {group: bank, type: Node}
