package livedemo

import (
	"fmt"

	"github.com/pce-operator/pce-operator/pcepd/topology"
)

const asn = 64500

// manifests declares the feed, two intents, a maintenance, and the nodes' positions. The links are only learned.
func manifests(t *topology.Topology) (text []byte) {
	add := func(kind, name, format string, args ...any) {
		text = fmt.Appendf(text, "---\n{apiVersion: pce-operator.io/v1alpha1, kind: %s, metadata: {name: %s}, spec: {%s}}\n", kind, name, fmt.Sprintf(format, args...))
	}
	add("PCECluster", "demo", "admission: Any, trustedProxies: [127.0.0.1/32]")
	add("TopologyFeed", "reflector", "cluster: demo, address: 127.0.0.1, asn: %d", asn)
	head, tail := t.Nodes[0].Name, t.Nodes[min(len(t.Nodes)-1, 20)].Name
	add("LSPIntent", "low-delay", "cluster: demo, from: %s, to: %s, color: 100, constraints: {metric: Delay, bandwidth: 2G}", head, tail)
	add("LSPIntent", "bulk", "cluster: demo, from: %s, to: %s, color: 200, constraints: {bandwidth: 20G}", head, tail)
	if len(t.Nodes) > minNodes {
		link := t.Links[len(t.Links)*2/3]
		add("Maintenance", "line-card", "cluster: demo, links: [{a: %s, b: %s}]", link.A, link.B)
	}
	var nodes []byte
	for _, node := range t.Nodes {
		if at := node.Position; at != (topology.Position{}) {
			nodes = fmt.Appendf(nodes, `{name: %s, routerID: %v, position: "%v,%v"},`, node.Name, node.RouterID, at.X, at.Y)
		}
	}
	if nodes != nil {
		add("Topology", "positions", "cluster: demo, nodes: [%s]", nodes)
	}
	return text
}
