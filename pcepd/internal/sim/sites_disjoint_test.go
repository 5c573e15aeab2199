package sim

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// draftNodes are those of the figures in draft-litkowski-pce-state-sync-06. The first two are the head ends.
var draftNodes = []string{"PCC1", "PCC3", "PCC2", "PCC4", "R1", "R2", "R3", "R4"}

const (
	ladder    = "PCC1-R1 R1-R2:10 R2-PCC2 PCC3-R3 R3-R4 R4-PCC4 R1-R3 R2-R4"
	scenario5 = "PCC1-PCC2:100 PCC1-R1 R1-PCC2 PCC1-PCC3:6 R1-R3:2 PCC2-PCC4:2 PCC3-R3 R3-PCC4:10"

	stepTime = 90 * time.Second
)

// draftTopology reads links such as "R1-R2:10". The metric is 1 by default.
func draftTopology(links string) *topology.Topology {
	t := &topology.Topology{}
	for n, name := range draftNodes {
		t.Nodes = append(t.Nodes, topology.Node{Name: name, RouterID: routerID(n)})
	}
	for link := range strings.FieldsSeq(links) {
		ends, weight, _ := strings.Cut(link, ":")
		a, b, _ := strings.Cut(ends, "-")
		metric := uint32(1)
		_, _ = fmt.Sscan(weight, &metric)
		t.Links = append(t.Links, topology.Link{A: a, B: b, IGPMetric: metric, TEMetric: metric})
	}
	return t
}

// splitBrain is PCC1's LSP delegated to PCE1, and PCC3's to PCE2, in one link-disjoint group.
type splitBrain struct {
	sites
	// attribute, if set, is what the LSPs have in place of the group.
	attribute pcep.Body
	routes    [2]string
	text      strings.Builder
}

func newSplitBrain(seed uint64, links string, priorities [2]int32, dualHomed bool) *splitBrain {
	var worlds [2]*world
	for n := range worlds {
		w := emptyWorld(2*seed+uint64(n), nil)
		w.calm, worlds[n] = true, w
		cfg := settings.Default()
		cfg.AdmitAny, cfg.Topology = true, draftTopology(links)
		w.configure(cfg)
		w.instances = []*instance{w.startInstance(), w.startInstance()}
	}
	b := &splitBrain{sites: joinSites(worlds[0], worlds[1])}
	for n, s := range b.sites {
		s.id, s.priority = fmt.Sprint("PCE", n+1), priorities[n]
		s.tap = func(m pcep.Message) { b.noteBetweenPCEs(s, m) }
		for head := range 2 {
			r := s.newRouter(head)
			s.routers, r.away = append(s.routers, r), !dualHomed && head != n
			for _, plspID := range r.core.Sync.PLSPIDs() {
				r.core.Sync.Remove(plspID, 0, 0)
			}
			r.intercept = func(frame pcep.Frame) bool { return b.obey(s, head, frame) }
		}
	}
	b.runFor(10 * time.Second)
	return b
}

func nodesOf(hops []pcep.Hop) string {
	var names []string
	for _, hop := range hops {
		names = append(names, draftNodes[hop.Subobject.(pcep.PrefixHop).Prefix.Addr().As4()[3]-1])
	}
	return strings.Join(names, "->")
}

// report has a head end report its LSP to each PCE that it has a session with.
func (b *splitBrain) report(head int, hops []pcep.Hop, srpID uint32) {
	source := routerID(head)
	ids, _ := pcep.LSPIdentifiers{Sender: source, LSPID: 1, ExtendedTunnelID: source, Endpoint: routerID(head + 2)}.TLV()
	group := &pcep.Association{
		Type: lspstate.AssociationDisjoint, ID: 1, Source: netip.IPv4Unspecified(),
		TLVs: pcep.TLVs{pcep.Uint32TLV(pcep.TLVDisjointnessConfiguration, pcep.DisjointLink)},
	}
	for n, s := range b.sites {
		path := lspsync.Path{
			LSP:     pcep.LSP{PLSPID: 1, Flags: pcep.LSPAdministrative, TLVs: pcep.TLVs{ids, {Type: pcep.TLVSymbolicPathName, Value: []byte("lsp")}}},
			Objects: []pcep.Object{{Body: group}, {Body: &pcep.ERO{Hops: hops}}},
		}
		if b.attribute != nil {
			path.Objects = []pcep.Object{path.Objects[1], {Body: b.attribute}}
		}
		if hops != nil {
			path.LSP.Flags = path.LSP.Flags.WithOperational(pcep.OperUp)
		}
		answers := uint32(0)
		if n == head {
			path.LSP.Flags, answers = path.LSP.Flags|pcep.LSPDelegate, srpID
		}
		s.routers[head].input(func() { s.routers[head].core.Sync.Set(path, answers) })
	}
}

func (b *splitBrain) obey(s *site, head int, frame pcep.Frame) bool {
	msg, _ := pcep.Decode(slices.Clone(frame))
	if msg.Type != pcep.MsgPCUpd || pcep.First[*pcep.LSP](msg.Objects).Flags.Has(pcep.LSPSync) {
		return false
	}
	hops := pcep.First[*pcep.ERO](msg.Objects).Hops
	b.routes[head] = nodesOf(hops)
	fmt.Fprintf(&b.text, "%s > %s: PCUpd %s\n", s.id, draftNodes[head], b.routes[head])
	b.report(head, hops, pcep.First[*pcep.SRP](msg.Objects).ID)
	return true
}

func (b *splitBrain) noteBetweenPCEs(from *site, m pcep.Message) {
	lsp := pcep.First[*pcep.LSP](m.Objects)
	if m.Type != pcep.MsgPCUpd && (m.Type != pcep.MsgPCRpt || !lsp.Flags.Has(pcep.LSPDelegate)) {
		return
	}
	owner, _ := lsp.TLVs.Get(pcep.TLVSpeakerEntityID)
	line := fmt.Sprintf("%s > %s: %v D=1 of %s %s", from.id, from.other.id, m.Type, draftNodes[owner[1]-'0'], nodesOf(pcep.First[*pcep.ERO](m.Objects).Hops))
	b.text.WriteString(strings.TrimSpace(line) + "\n")
}

// step does something, and lets stepTime pass. It returns how many updates the routers got.
func (b *splitBrain) step(title string, do func()) int {
	fmt.Fprintf(&b.text, "# %s\n", title)
	before := strings.Count(b.text.String(), "> PCC")
	do()
	b.runFor(stepTime)
	return strings.Count(b.text.String(), "> PCC") - before
}

func TestSplitBrain(t *testing.T) {
	for name, c := range map[string]struct {
		links      string
		priorities [2]int32
		together   bool
		want       [2]string
		updates    int
	}{
		// Section 4.1: each router has one PCE, and the first LSP must make room for the second.
		"example-1": {ladder, [2]int32{100, 200}, false, [2]string{"R1->R2->PCC2", "R3->R4->PCC4"}, 3},
		// Section 4.2, which without state sync is the endless loop of section 1.2, scenario 5.
		"example-2": {scenario5, [2]int32{200, 100}, true, [2]string{"R1->PCC2", "R3->PCC4"}, 4},
	} {
		for seed := range uint64(5) {
			b := newSplitBrain(seed, c.links, c.priorities, c.together)
			var updates int
			if c.together {
				updates = b.step("both LSPs are configured at once", func() { b.report(0, nil, 0); b.report(1, nil, 0) })
			} else {
				updates = b.step("PCC1's LSP is configured", func() { b.report(0, nil, 0) }) + b.step("PCC3's LSP is configured", func() { b.report(1, nil, 0) })
			}
			later := b.step("the sites are cut apart", func() { b.partition(stepTime) }) + b.step("they meet again", func() {})
			if b.err() != nil || b.routes != c.want || updates > c.updates || later != 0 {
				t.Fatalf("%s, seed %d, ends on %v (%v):\n%s", name, seed, b.routes, b.err(), &b.text)
			}
			if seed == 0 {
				pceptest.Transcript(t, "testdata/split-brain-"+name+".txt", b.text.String())
			}
		}
	}
}

// Cut apart, each site gives away the one free unit of R3-R4. Both then see it overbooked, and later free, at the same time.
func TestSitesThatOverbookedALinkComeToRest(t *testing.T) {
	for seed := range uint64(6) {
		b := newSplitBrain(seed, ladder, [2]int32{}, false)
		b.attribute = &pcep.Bandwidth{BytesPerSecond: 1}
		for _, s := range b.sites {
			cfg := *s.config.Config
			cfg.Topology = draftTopology(ladder)
			cfg.Topology.Links[4].Bandwidth = new(uint64(8))
			s.configure(&cfg)
		}
		onLink := func() int { return strings.Count(b.routes[0]+" "+b.routes[1], "R3->R4") }
		b.step("cut apart", func() { b.partition(stepTime); b.report(0, nil, 0); b.report(1, nil, 0) })
		overbooked := onLink()
		updates := b.step("they meet again", func() {})
		if later := b.step("later", func() {}); b.err() != nil || overbooked != 2 || onLink() != 1 || updates != 1 || later != 0 {
			t.Errorf("seed %d ends on %v after %d and %d updates (%v)", seed, b.routes, updates, later, b.err())
		}
	}
}
