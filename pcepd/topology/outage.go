package topology

import (
	"fmt"
	"net/netip"
	"strings"
)

// Outage is a part of the network that fails, or is taken out of use.
type Outage struct {
	Nodes []string `json:"nodes,omitempty"`
	// Links is every link between each pair of nodes.
	Links [][2]string `json:"links,omitempty"`
	// Interfaces names links by the address of either end, and so can tell parallel links apart.
	Interfaces []netip.Addr `json:"interfaces,omitempty"`
	SRLGs      []uint32     `json:"srlgs,omitempty"`
}

// Parts returns an outage for each thing that o names.
func (o Outage) Parts() (parts []Outage) {
	for i := range o.Nodes {
		parts = append(parts, Outage{Nodes: o.Nodes[i : i+1 : i+1]})
	}
	for i := range o.Links {
		parts = append(parts, Outage{Links: o.Links[i : i+1 : i+1]})
	}
	for i := range o.Interfaces {
		parts = append(parts, Outage{Interfaces: o.Interfaces[i : i+1 : i+1]})
	}
	for i := range o.SRLGs {
		parts = append(parts, Outage{SRLGs: o.SRLGs[i : i+1 : i+1]})
	}
	return parts
}

func (o Outage) String() string {
	var names []string
	for _, node := range o.Nodes {
		names = append(names, fmt.Sprintf("node %q", node))
	}
	for _, link := range o.Links {
		names = append(names, fmt.Sprintf("link %q to %q", link[0], link[1]))
	}
	for _, address := range o.Interfaces {
		names = append(names, fmt.Sprintf("interface %v", address))
	}
	for _, srlg := range o.SRLGs {
		names = append(names, fmt.Sprintf("SRLG %d", srlg))
	}
	return strings.Join(names, ", ")
}
