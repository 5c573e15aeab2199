package peers

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"
	"time"

	"k8s.io/apimachinery/pkg/types"
	"k8s.io/apimachinery/pkg/util/validation"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/resolve"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// world is a publisher with its PCCPeers and routers, on a clock of its own.
type world struct {
	t         *testing.T
	publisher Publisher
	cluster   v1alpha1.PCECluster
	peers     []v1alpha1.PCCPeer
	routers   []admin.Peer
	refusals  []admin.Refusal
	now       time.Time
	version   int
}

func newWorld(t *testing.T, declared int) *world {
	w := &world{t: t, now: time.Unix(2e9, 123e6)}
	w.cluster.Name = "core"
	for i := range declared {
		id := fmt.Sprint("pe", i)
		w.declare(id, v1alpha1.PCCPeerSpec{SpeakerEntityID: id})
		w.connect(id, "192.0.2.1")
	}
	return w
}

func (w *world) declare(name string, spec v1alpha1.PCCPeerSpec) {
	peer := v1alpha1.PCCPeer{Spec: spec}
	peer.Name = name
	w.add(peer)
}

func (w *world) add(peer v1alpha1.PCCPeer) {
	peer.UID, peer.Generation, peer.ResourceVersion = types.UID(peer.Name), 1, "0"
	w.peers = append(w.peers, peer)
}

func (w *world) connect(id, address string) {
	w.routers = append(w.routers, admin.Peer{
		ID: id, Address: address, Instance: "a", Session: admin.Up, Sync: admin.Synced, Since: w.now,
		Capabilities: admin.Capabilities{PCC: []string{}}, LastSync: &admin.Sync{Mode: admin.Full, Time: w.now},
	})
}

func (w *world) census() *census {
	w.publisher.Configure(&w.cluster, w.peers, resolve.Resolve(resolve.Input{Cluster: w.cluster.Spec, Peers: w.peers}))
	return newCensus(w.publisher.declared.Load(), w.routers, []admin.Instance{{Refusals: w.refusals}}, w.now)
}

// round makes up to limit writes, as the API server would store them, and returns whom they were for.
func (w *world) round(limit int) (names []string) {
	w.now = w.now.Add(detailInterval)
	seen := w.census()
	writes := w.publisher.plan(w.publisher.declared.Load(), seen, slices.Clone(w.peers), w.now)
	for _, write := range writes[:min(limit, len(writes))] {
		names = append(names, write.peer.Name)
		write.history.written, write.history.replaced = w.now, write.peer.ResourceVersion
		i := slices.IndexFunc(w.peers, func(p v1alpha1.PCCPeer) bool { return p.Name == write.peer.Name })
		switch write.verb {
		case create:
			w.add(*write.peer)
		case remove:
			w.peers = slices.Delete(w.peers, i, i+1)
		default:
			w.version++
			w.peers[i].Status, w.peers[i].ResourceVersion = v1alpha1.PCCPeerStatus{}, fmt.Sprint(w.version)
			stored, _ := json.Marshal(write.status)
			if err := json.Unmarshal(stored, &w.peers[i].Status); err != nil {
				w.t.Fatal(err)
			}
		}
	}
	return names
}

func TestNothingIsWrittenWithoutAChange(t *testing.T) {
	w := newWorld(t, 3)
	w.routers[0].LastError = &admin.PeerError{Message: "unreadable"}
	w.refusals = []admin.Refusal{{ID: "pe1", Address: "192.0.2.9", Reason: "a second session", Time: w.now.Add(time.Second)}}
	if first, second := w.round(10), w.round(10); len(first) != 3 || len(second) != 0 {
		t.Errorf("wrote %v, then %v", first, second)
	}
}

func TestSessionChangesOvertakeChurnAndNobodyStarves(t *testing.T) {
	const peers, budget = 2000, 100
	w := newWorld(t, peers)
	w.round(peers)
	churn := func() {
		for i := range w.routers {
			w.routers[i].LSPCount++
		}
	}
	written := map[string]bool{}
	for range peers / budget {
		churn()
		for _, name := range w.round(budget) {
			written[name] = true
		}
	}
	if len(written) != peers {
		t.Errorf("only %d PCCPeers had a turn", len(written))
	}

	churn()
	w.routers[1999].Session, w.routers[1998].Instance = admin.Down, "b"
	if got := w.round(2); !slices.Equal(got, []string{"pe1998", "pe1999"}) {
		t.Errorf("the first writes were for %v", got)
	}
}

func TestDiscoveredPeersFollowTheirRouters(t *testing.T) {
	w := newWorld(t, 1)
	w.connect("PE 2", "192.0.2.2")
	w.connect("192.0.2.3", "192.0.2.3")
	if w.round(10); len(w.peers) != 1 {
		t.Fatalf("admission Declared made %+v", w.peers)
	}
	w.cluster.Spec.Admission = v1alpha1.AdmitAny
	w.round(10)
	w.round(10)
	if len(w.peers) != 3 || w.peers[1].Spec.SpeakerEntityID != "PE 2" || w.peers[2].Spec.Addresses[0] != "192.0.2.3" || w.peers[2].Status.Session != "Up" {
		t.Fatalf("admission Any made %+v", w.peers)
	}

	w.declare("mine", v1alpha1.PCCPeerSpec{SpeakerEntityID: "PE 2"})
	w.routers = w.routers[:2]
	if w.round(10); len(w.peers) != 2 || w.peers[1].Status.ID != "PE 2" {
		t.Errorf("after one was declared and one expired: %+v", w.peers)
	}
}

func TestDiscoveryIsBounded(t *testing.T) {
	w := newWorld(t, 0)
	w.cluster.Spec.Admission = v1alpha1.AdmitAny
	for i := range maxDiscovered + 10 {
		w.connect(fmt.Sprint("r", i), "192.0.2.1")
	}
	seen := w.census()
	if writes := w.publisher.plan(w.publisher.declared.Load(), seen, nil, w.now); len(writes) != maxDiscovered {
		t.Errorf("%d writes", len(writes))
	}
}

func TestDiscoveredNamesAreValidAndDistinct(t *testing.T) {
	taken := map[string]bool{}
	for _, id := range []string{"pe1", "PE1", "pe.1", "pe-1", "-", "../..", "id:%00", "2001:db8::", "東京", fmt.Sprintf("%0765d", 1), fmt.Sprintf("%0765d", 2)} {
		name := discoveredName("core", id)
		if faults := validation.IsDNS1123Subdomain(name); faults != nil || taken[name] {
			t.Errorf("%q gave %q: %v", id, name, faults)
		}
		taken[name] = true
	}
}
