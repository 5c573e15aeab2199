package peer

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/emulator"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// backbone is several emulated routers, each with a Machine of its own, and writes down what passes.
type backbone struct {
	*cluster
	names   []string
	conns   map[string]*conn
	routers map[string]*emulator.Router
	// deaf routers get no message until they are no longer.
	deaf map[string]bool
	text strings.Builder
	wire []byte
}

// newBackbone reads chains of links such as "a-b-c", which have metric 1, and "a-d:10". Each has 100 bit/s.
func newBackbone(t *testing.T, links string, headEnds ...string) *backbone {
	b := &backbone{cluster: newCluster(t), names: headEnds, conns: map[string]*conn{}, routers: map[string]*emulator.Router{}, deaf: map[string]bool{}}
	net := &topology.Topology{}
	b.cfg.Topology, b.cfg.Keepalive = net, 0
	for chain := range strings.FieldsSeq(links) {
		chain, written, _ := strings.Cut(chain, ":")
		metric := uint32(1)
		_, _ = fmt.Sscan(written, &metric)
		names := strings.Split(chain, "-")
		for i, name := range names {
			if !b.address(name).IsValid() {
				n := byte(101 + len(net.Nodes))
				net.Nodes = append(net.Nodes, topology.Node{Name: name, RouterID: node(n), NodeSID: 16000 + uint32(n), Details: &topology.NodeDetails{
					EndSIDs: []topology.SRv6SID{{SID: netip.MustParseAddr(fmt.Sprintf("2001:db8:%d::", n)), Behavior: 1}},
				}})
			}
			if i > 0 {
				id := uint32(24000 + 2*len(net.Links))
				net.Links = append(net.Links, topology.Link{A: names[i-1], B: name, IGPMetric: metric, TEMetric: metric, ASID: id, BSID: id + 1, Bandwidth: new(uint64(100))})
			}
		}
	}
	for _, name := range headEnds {
		config := routerConfig("UI")
		config.SpeakerEntityID, config.Keepalive, config.DeadTimer, config.SRv6MSD = name, 0, 0, 2
		b.routers[name] = emulator.Boot(config)
		b.connect(name)
	}
	b.text.Reset()
	return b
}

func (b *backbone) address(name string) netip.Addr {
	for _, n := range b.cfg.Topology.Nodes {
		if n.Name == name {
			return n.RouterID
		}
	}
	return netip.Addr{}
}

func (b *backbone) note(format string, args ...any) *backbone {
	fmt.Fprintf(&b.text, "# "+format+"\n", args...)
	return b
}

func (b *backbone) connect(name string) *backbone {
	b.conns[name] = b.dial()
	b.routers[name].Connect(b.now)
	return b.settle(0)
}

// failOver gives a router a new session, as another instance would.
func (b *backbone) failOver(name string) *backbone {
	b.note("%s connects to another instance", name)
	b.routers[name].Disconnected(b.now, fmt.Errorf("dropped"))
	b.conns[name].drop()
	return b.settle(time.Second).connect(name)
}

// delegate has a router make an LSP, with no path unless an attribute is an ERO.
func (b *backbone) delegate(from, to string, plspID uint32, setup pcep.SetupType, attributes ...pcep.Body) *backbone {
	return b.make(from, to, plspID, setup, pcep.LSPDelegate|pcep.LSPAdministrative, attributes...)
}

func (b *backbone) make(from, to string, plspID uint32, setup pcep.SetupType, flags pcep.LSPFlags, attributes ...pcep.Body) *backbone {
	ids, _ := pcep.LSPIdentifiers{Sender: b.address(from), LSPID: 1, ExtendedTunnelID: b.address(from), Endpoint: b.address(to)}.TLV()
	objects := pcep.NewMessage(pcep.MsgPCRpt, attributes...).Objects
	if pcep.First[*pcep.ERO](objects) == nil {
		objects = append(objects, pcep.Object{Body: &pcep.ERO{}})
	} else {
		flags = flags.WithOperational(pcep.OperUp)
	}
	rank := map[pcep.Class]int{pcep.ClassAssociation: -2, pcep.ClassERO: -1}
	slices.SortStableFunc(objects, func(a, b pcep.Object) int { return rank[a.Body.Kind().Class] - rank[b.Body.Kind().Class] })
	name := pcep.TLV{Type: pcep.TLVSymbolicPathName, Value: fmt.Appendf(nil, "%s-%s", from, to)}
	b.routers[from].Sync.Set(lspsync.Path{SetupType: setup, LSP: pcep.LSP{PLSPID: plspID, Flags: flags, TLVs: pcep.TLVs{ids, name}}, Objects: objects}, 0)
	return b.settle(0)
}

func (b *backbone) strictHops(names ...string) (hops []pcep.Hop) {
	for _, name := range names {
		hops = append(hops, pcep.Hop{Subobject: pcep.PrefixHop{Prefix: netip.PrefixFrom(b.address(name), 32)}})
	}
	return hops
}

// request is a PCReq's objects for one RSVP path from a.
func (b *backbone) request(id uint32, to string, more ...pcep.Body) []pcep.Body {
	return append([]pcep.Body{&pcep.RP{RequestID: id}, &pcep.EndPoints{Source: b.address("a"), Destination: b.address(to)}}, more...)
}

// ask sends a PCReq from a.
func (b *backbone) ask(bodies ...[]pcep.Body) *backbone {
	const name = "a"
	m := pcep.NewMessage(pcep.MsgPCReq, slices.Concat(bodies...)...)
	for i := range m.Objects {
		m.Objects[i].Mandatory = true
	}
	b.write(name, "->", m)
	b.conns[name].send(m)
	return b.settle(0)
}

// fail takes a node's links, or with two nodes the links between them, out of the topology.
func (b *backbone) fail(nodes ...string) *backbone {
	b.cfg.Topology.Links = slices.DeleteFunc(b.cfg.Topology.Links, func(l topology.Link) bool {
		a, z := slices.Contains(nodes, l.A), slices.Contains(nodes, l.B)
		return a && z || len(nodes) == 1 && (a || z)
	})
	return b.note("%s fails", strings.Join(nodes, " to ")).apply()
}

// apply puts the configuration in force, as it is now.
func (b *backbone) apply() *backbone {
	b.config()
	return b.settle(0)
}

// settle passes messages until all are quiet, and for at least some time.
func (b *backbone) settle(d time.Duration) *backbone {
	for end, quiet := b.now.Add(d), 0; quiet < 2 || b.now.Before(end); quiet++ {
		b.indexed = b.indexed.At(b.now)
		for _, name := range b.names {
			p, router := b.conns[name], b.routers[name]
			if p == nil || router.Session == nil {
				continue
			}
			p.m.Configure(b.now, b.indexed)
			if p.wait(commitInterval); b.deaf[name] {
				continue
			}
			for _, m := range p.take() {
				quiet = 0
				b.write(name, "<-", m)
				router.Receive(b.now, pceptest.Bytes(m))
			}
			for _, m := range pceptest.Messages(router.Session.TakeOutput()) {
				quiet = 0
				b.write(name, "->", m)
				p.send(m)
			}
		}
	}
	return b
}

// write names the nodes of hops, and shows disjointness by the letters of its flags.
func (b *backbone) write(name, direction string, m pcep.Message) {
	if m.Type == pcep.MsgOpen || m.Type == pcep.MsgKeepalive {
		return
	}
	line := pceptest.Summary(m)
	for _, n := range b.cfg.Topology.Nodes {
		line = strings.NewReplacer(n.RouterID.String(), n.Name, fmt.Sprint(cmp.Or(n.NodeSID, 1<<20)), "SID:"+n.Name).Replace(line)
	}
	for _, o := range m.Objects {
		if a, ok := o.Body.(*pcep.Association); ok && a.Type == lspstate.AssociationDisjoint {
			tlv, word := pcep.TLVDisjointnessConfiguration, "asks"
			if direction == "<-" {
				tlv, word = pcep.TLVDisjointnessStatus, "status"
			}
			line += " " + word + "="
			for bit, letter := range "LNSPT" {
				if v, _ := a.TLVs.Get(tlv); len(v) == 4 && v[3]>>bit&1 != 0 {
					line += string(letter)
				}
			}
		}
	}
	// tshark 4.0 does not know the SRv6 subobject.
	if direction == "<-" && !strings.Contains(line, "2001:db8:") {
		b.wire = append(b.wire, pceptest.Bytes(m)...)
	}
	fmt.Fprintf(&b.text, "%s %s PCE  %s\n", name, direction, line)
}
