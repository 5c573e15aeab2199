package publish

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"testing"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/settings/resolve"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// world is a publisher with its resources and routers, on a clock of its own.
type world struct {
	t          *testing.T
	publisher  Publisher
	cluster    v1alpha1.PCECluster
	peers      []v1alpha1.PCCPeer
	routers    []admin.Peer
	refusals   []admin.Refusal
	topologies []v1alpha1.Topology
	intents    []v1alpha1.LSPIntent
	records    []admin.Intent
	etcdSilent bool
	notStored  error
	now        time.Time
	version    int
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
	w.peers = store(w, w.peers, create, &peer)
}

func (w *world) connect(id, address string) {
	w.routers = append(w.routers, admin.Peer{
		ID: id, Address: address, Instance: "a", Session: admin.Up, Sync: admin.Synced, Since: w.now,
		Capabilities: admin.Capabilities{PCC: []string{}}, LastSync: &admin.Sync{Mode: admin.Full, Time: w.now},
	})
}

func (w *world) planner() planner {
	inForce := slices.DeleteFunc(slices.Clone(w.intents), func(i v1alpha1.LSPIntent) bool { return !InForce(&i) })
	result := resolve.Resolve(resolve.Input{Cluster: w.cluster.Spec, Peers: w.peers, Topologies: w.topologies, Intents: inForce})
	w.publisher.Configure(&w.cluster, Resources{Peers: w.peers, Topologies: w.topologies, Intents: inForce}, result, w.notStored)
	p := planner{resolvedConfig: w.publisher.config.Load(), now: w.now}
	if !w.etcdSilent {
		p.stored = newSnapshot(p.resolvedConfig, w.routers, []admin.Instance{{Refusals: w.refusals}}, w.records, w.now)
	}
	return p
}

// round makes up to limit writes, and returns whom they were for.
func (w *world) round(limit int) (names []string) {
	return w.roundAfter(detailInterval, limit)
}

func (w *world) roundAfter(wait time.Duration, limit int) (names []string) {
	w.now = w.now.Add(wait)
	p := w.planner()
	writes := w.publisher.plan(p.resolvedConfig, p.stored, Resources{Peers: slices.Clone(w.peers), Topologies: w.topologies, Intents: w.intents}, w.now)
	for _, write := range writes[:min(limit, len(writes))] {
		names = append(names, write.after.GetName())
		write.history.written, write.history.replaced = w.now, write.before.GetResourceVersion()
		switch after := write.after.(type) {
		case *v1alpha1.PCCPeer:
			w.peers = store(w, w.peers, write.verb, after)
		case *v1alpha1.Topology:
			w.topologies = store(w, w.topologies, write.verb, after)
		case *v1alpha1.LSPIntent:
			w.intents = store(w, w.intents, write.verb, after)
		}
	}
	return names
}

// store passes an object through JSON, as the API server does.
func store[T any, P interface {
	*T
	client.Object
}](w *world, list []T, v verb, object P) []T {
	var stored T
	data, _ := json.Marshal(object)
	if err := json.Unmarshal(data, &stored); err != nil {
		w.t.Fatal(err)
	}
	w.version++
	P(&stored).SetResourceVersion(fmt.Sprint(w.version))
	if v == create {
		P(&stored).SetUID(types.UID(fmt.Sprint(w.version)))
		P(&stored).SetGeneration(1)
		return append(list, stored)
	}
	i := slices.IndexFunc(list, func(item T) bool { return P(&item).GetName() == object.GetName() })
	if list[i] = stored; v == remove || object.GetDeletionTimestamp() != nil && len(object.GetFinalizers()) == 0 {
		return slices.Delete(list, i, i+1)
	}
	return list
}

func reason(conditions []metav1.Condition, conditionType string) string {
	return cmp.Or(meta.FindStatusCondition(conditions, conditionType), &metav1.Condition{}).Reason
}
