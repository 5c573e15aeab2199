package sim

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/labelsync"
	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Every fourth run has a triangle of routers with labels, and intents between them.
const nodes = 3

func routerID(n int) netip.Addr { return netip.AddrFrom4([4]byte{198, 18, 0, byte(1 + n)}) }

func (w *world) newNetwork() *settings.Config {
	network := &settings.Config{Topology: w.newTopology()}
	for from := range nodes {
		network.Intents = append(network.Intents, settings.Intent{
			Name: fmt.Sprintf("i%d", from), From: fmt.Sprintf("r%d", from), To: fmt.Sprintf("r%d", (from+1)%nodes),
			SetupType: pick(w, []pcep.SetupType{pcep.SetupPCECC, pcep.SetupPCECC, pcep.SetupSR}), Constraints: topology.Constraints{Bandwidth: 8000},
		})
	}
	return network
}

// newTopology has few labels, so that they are used again and again.
func (w *world) newTopology() *topology.Topology {
	t := &topology.Topology{}
	for n := range nodes {
		t.Nodes = append(t.Nodes, topology.Node{
			Name: fmt.Sprintf("r%d", n), RouterID: routerID(n), NodeSID: uint32(16000 + 10*n + w.IntN(2)), LabelRange: topology.LabelRange{First: 100, Last: 111},
		})
		metric := pick(w, []uint32{10, 10, 50})
		t.Links = append(t.Links, topology.Link{
			A: fmt.Sprintf("r%d", n), B: fmt.Sprintf("r%d", (n+1)%nodes), IGPMetric: metric, TEMetric: metric, Bandwidth: new(uint64(1e6)), ASID: 24001, BSID: 24002,
		})
	}
	return t
}

func (w *world) changeNetwork() {
	if w.chance(60) {
		w.network.Topology = w.newTopology()
	} else {
		w.network.Intents = slices.Clone(w.network.Intents)
		intent := &w.network.Intents[w.IntN(nodes)]
		intent.Deleting = !intent.Deleting
	}
	w.configure(new(*w.config.Config))
}

// checkLabels is invariant 1 for labels: a version has one meaning, in etcd and on the router.
func (w *world) checkLabels(r *router, version pcep.DBVersion, entries []labelsync.Entry) {
	if known, ok := r.labelTruth[version]; ok && version != 0 && !slices.Equal(known, entries) {
		w.failf("label version %d of %s is both\n\t%v\nand\n\t%v", version, r.id, known, entries)
	}
	r.labelTruth[version] = entries
	taken := map[uint32]bool{}
	for _, e := range entries {
		if taken[e.In] {
			w.failf("%s has label %d twice: %v", r.id, e.In, entries)
		}
		taken[e.In] = e.In != 0
	}
}

// checkNetwork holds once the faults have ended: each router has the PCE's
// labels, each intent one LSP or none, and each PCECC LSP leads to its end.
func (w *world) checkNetwork() {
	hops := 0
	for n, r := range w.routers {
		stored := w.etcd.Load(keys, r.id)
		db, _ := store.Decode[labelsync.DB](stored.Labels)
		if !r.core.Labels.Synced() || !slices.Equal(db.Entries, r.core.Labels.Entries()) {
			w.failf("in the end %s has the labels\n\t%v\nand the PCE\n\t%v", r.id, r.core.Labels.Entries(), db.Entries)
		}
		for _, e := range db.Entries {
			if e.Kind == labelsync.LSP {
				hops++
			}
		}
		var made []lspsync.Path
		for _, plspID := range r.core.Sync.PLSPIDs() {
			if paths := r.core.Sync.Paths(plspID); paths[0].LSP.Flags.Has(pcep.LSPCreate) {
				made = append(made, paths...)
			}
		}
		plan, _ := store.Decode[store.Plan](stored.Plan)
		intent, phase, paths := w.network.Intents[n], admin.Installed, 1
		if intent.Deleting {
			phase, paths = admin.Deleted, 0
		}
		if len(made) != paths || len(plan.Intents) != 1 || plan.Intents[0].Phase != string(phase) {
			w.failf("in the end %s has %d paths for %+v: %+v", r.id, len(made), intent, plan.Intents)
		} else if paths == 1 && intent.SetupType == pcep.SetupPCECC {
			hops -= w.followLabels(r, &made[0])
		}
	}
	if hops != 0 {
		w.failf("in the end %d labels of LSPs are left over", hops)
	}
}

// followLabels returns how many routers a packet passes.
func (w *world) followLabels(r *router, path *lspsync.Path) int {
	ids, _ := path.LSP.Identifiers()
	var label uint32
	for passed := 1; passed <= nodes; passed++ {
		entries := r.core.Labels.Entries()
		i := slices.IndexFunc(entries, func(e labelsync.Entry) bool { return e.In == label && (label != 0 || e.LSPID == ids.LSPID) })
		if i < 0 || entries[i].From != ids.Sender {
			break
		}
		if label = entries[i].Out; label == 0 && r == w.routers[ids.Endpoint.As4()[3]-1] {
			w.saw("labels followed")
			return passed
		} else if label == 0 {
			break
		}
		r = w.routers[entries[i].NextHop.As4()[3]-1]
	}
	w.failf("in the end the PCECC LSP %+v breaks at %s: %v", ids, r.id, r.core.Labels.Entries())
	return 0
}
