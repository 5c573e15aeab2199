package ted

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// maxDelay keeps a link's delay within 32 bits of microseconds.
const maxDelay = time.Hour

// Problem is what makes a topology invalid.
type Problem struct {
	// Node or Link is the index of what is at fault. The other is -1.
	Node, Link int
	Message    string
}

func (p *Problem) Error() string { return p.Message }

// validator has the owner of everything that must be unique.
type validator struct {
	nodes             map[string]*topology.Node
	peers             map[string]string
	addresses, srv6   map[netip.Addr]string
	nodeSIDs          map[sidValue]string
	adjacencySIDsUsed map[localLabel]bool
	hasSRGB           bool
}

type localLabel struct {
	node  string
	label uint32
}

func validate(t *topology.Topology) error {
	v := validator{
		nodes: map[string]*topology.Node{}, peers: map[string]string{}, addresses: map[netip.Addr]string{}, srv6: map[netip.Addr]string{},
		nodeSIDs: map[sidValue]string{}, adjacencySIDsUsed: map[localLabel]bool{},
		hasSRGB: slices.ContainsFunc(t.Nodes, func(n topology.Node) bool { return len(orZero(n.Details).SRGB) > 0 }),
	}
	nodeProblem := func(i int, err error) error {
		return &Problem{Node: i, Link: None, Message: fmt.Sprintf("node %q: %v", t.Nodes[i].Name, err)}
	}
	for i := range t.Nodes {
		if err := cmp.Or(v.node(&t.Nodes[i]), v.nodeSID(&t.Nodes[i])); err != nil {
			return nodeProblem(i, err)
		}
	}
	// Each distinct range is checked once, since most nodes share one.
	checked := map[topology.LabelRange]bool{{}: true}
	for i, node := range t.Nodes {
		if checked[node.LabelRange] || v.hasSRGB {
			continue
		}
		checked[node.LabelRange] = true
		for _, other := range t.Nodes {
			if node.LabelRange.Contains(other.NodeSID) {
				return nodeProblem(i, fmt.Errorf("its label range has SID %d of node %q", other.NodeSID, other.Name))
			}
		}
	}
	for i := range t.Links {
		if err := v.link(&t.Links[i]); err != nil {
			return &Problem{Node: None, Link: i, Message: fmt.Sprintf("link %q to %q: %v", t.Links[i].A, t.Links[i].B, err)}
		}
	}
	return nil
}

func (v *validator) node(n *topology.Node) error {
	if v.nodes[n.Name] != nil {
		return errors.New("another node has this name")
	}
	if !n.RouterID.IsValid() {
		return errors.New("it has no router ID")
	}
	if other, ok := v.addresses[n.RouterID]; ok {
		return fmt.Errorf("router ID %v is also that of node %q", n.RouterID, other)
	}
	peer := cmp.Or(n.Peer, n.Name)
	if other, ok := v.peers[peer]; ok {
		return fmt.Errorf("peer %q is also that of node %q", peer, other)
	}
	v.nodes[n.Name], v.addresses[n.RouterID], v.peers[peer] = n, n.Name, n.Name
	d := orZero(n.Details)
	return cmp.Or(v.claimAddresses(n.Name, d.Addresses), v.claimSRv6(n.Name, d.EndSIDs))
}

func (v *validator) nodeSID(n *topology.Node) error {
	srgb := orZero(n.Details).SRGB
	for i, r := range srgb {
		overlaps := func(o topology.LabelRange) bool { return r.First <= o.Last && o.First <= r.Last }
		if r.First == 0 || r.First > r.Last || overlaps(n.LabelRange) || slices.ContainsFunc(srgb[:i], overlaps) {
			return fmt.Errorf("SRGB range %d to %d is empty, or overlaps another or its label range", r.First, r.Last)
		}
	}
	if n.NodeSID == 0 {
		return nil
	}
	sid, what := sidValue{n.NodeSID, true}, "SID"
	if v.hasSRGB {
		index, ok := indexOf(srgb, n.NodeSID)
		if !ok {
			return fmt.Errorf("SID %d is not in its SRGB; once one node has an SRGB, every node with a SID needs one", n.NodeSID)
		}
		sid, what = sidValue{index, false}, "SID index"
	}
	if other, ok := v.nodeSIDs[sid]; ok {
		return fmt.Errorf("%s %d is also that of node %q", what, sid.value, other)
	}
	v.nodeSIDs[sid] = n.Name
	return nil
}

func (v *validator) link(l *topology.Link) error {
	if l.A == l.B {
		return errors.New("it joins a node to itself")
	}
	forward, reverse := l.Directions()
	for _, d := range []topology.Direction{forward, reverse} {
		if d.IGPMetric == 0 || d.TEMetric == 0 || d.Delay < 0 || d.Delay > maxDelay {
			return fmt.Errorf("its metrics must be positive, and its delay at most %v", maxDelay)
		}
	}
	if l.AAddress.BitLen() != l.BAddress.BitLen() {
		return errors.New("it needs two addresses of one family, or none")
	}
	return cmp.Or(v.linkEnd(l.A, l.AAddress, l.ASID, orZero(l.ADetails)), v.linkEnd(l.B, l.BAddress, l.BSID, orZero(l.BDetails)))
}

func (v *validator) linkEnd(name string, address netip.Addr, sid uint32, d topology.InterfaceDetails) error {
	node := v.nodes[name]
	if node == nil {
		return fmt.Errorf("there is no node %q", name)
	}
	for _, label := range []uint32{sid, d.ProtectedSID} {
		if other, ok := v.nodeSIDs[sidValue{label, true}]; ok {
			return fmt.Errorf("SID %d is also that of node %q", label, other)
		}
		if _, ok := indexOf(orZero(node.Details).SRGB, label); ok {
			return fmt.Errorf("SID %d is in the SRGB of node %q", label, name)
		}
		if v.adjacencySIDsUsed[localLabel{name, label}] || node.LabelRange.Contains(label) {
			return fmt.Errorf("node %q has SID %d on another link, or in its label range", name, label)
		}
		v.adjacencySIDsUsed[localLabel{name, label}] = label != 0
	}
	return cmp.Or(v.claimAddresses(name, []netip.Addr{address}), v.claimAddresses(name, d.Addresses), v.claimSRv6(name, d.EndXSIDs))
}

func (v *validator) claimAddresses(node string, addresses []netip.Addr) error {
	for _, address := range addresses {
		if other, ok := v.addresses[address]; ok && other != node {
			return fmt.Errorf("address %v belongs to node %q", address, other)
		}
		if address.IsValid() {
			v.addresses[address] = node
		}
	}
	return nil
}

func (v *validator) claimSRv6(node string, sids []SRv6SID) error {
	for _, s := range sids {
		if !s.SID.Is6() || s.SID.Is4In6() {
			return fmt.Errorf("SRv6 SID %v is not an IPv6 address", s.SID)
		}
		if other, ok := v.srv6[s.SID]; ok {
			return fmt.Errorf("SRv6 SID %v is already in use on node %q", s.SID, other)
		}
		v.srv6[s.SID] = node
	}
	return nil
}
