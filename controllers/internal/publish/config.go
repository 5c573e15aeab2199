package publish

import (
	"cmp"
	"net/netip"
	"slices"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
	"github.com/pce-operator/pce-operator/controllers/internal/repair"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/settings/resolve"
)

// NotStored is the reason of a resource whose latest change has not reached etcd.
const NotStored = "NotStored"

// resolvedConfig is a cluster's resolved configuration, and what it was made from.
type resolvedConfig struct {
	resolve.Result
	cluster *v1alpha1.PCECluster
	// notStored is why etcd does not have Config, or nil.
	notStored    error
	admission    *settings.Admission
	noFinalizers bool
	// generations has those of the resources that were resolved.
	generations map[types.UID]int64
	// byID names the PCCPeer of each declared SPEAKER-ENTITY-ID.
	byID map[string]string
	// peerOfNode names the PCCPeer of each node of the topology.
	peerOfNode map[string]string
}

// Configure says what resources were resolved to, and why that is not stored if it is not.
func (p *Publisher) Configure(cluster *v1alpha1.PCECluster, resources Resources, result resolve.Result, notStored error) {
	c := &resolvedConfig{
		Result: result, cluster: cluster, notStored: notStored, noFinalizers: p.noFinalizers, admission: settings.NewAdmission(result.Config),
		generations: map[types.UID]int64{}, byID: map[string]string{}, peerOfNode: map[string]string{},
	}
	for _, object := range resources.all() {
		c.generations[object.GetUID()] = object.GetGeneration()
	}
	for _, peer := range result.Config.Peers {
		c.byID[peer.ID()] = peer.Name
	}
	if topology := result.Config.Topology; topology != nil {
		for _, node := range topology.Nodes {
			c.peerOfNode[node.Name] = cmp.Or(node.Peer, node.Name)
		}
	}
	p.config.Store(c)
}

func (c *resolvedConfig) resolved(object metav1.Object) bool {
	return c.generations[object.GetUID()] == object.GetGeneration()
}

// accepted returns the condition Accepted, which turns True only once the generation is in etcd.
func (c *resolvedConfig) accepted(object metav1.Object, conditions []metav1.Condition, problems []resolve.Problem) metav1.Condition {
	problems = append(repair.Problems(object), problems...)
	was := meta.FindStatusCondition(conditions, v1alpha1.ConditionAccepted)
	if c.notStored != nil && (was == nil || was.Status != metav1.ConditionTrue || was.ObservedGeneration != object.GetGeneration()) {
		problems = append(slices.Clip(problems), resolve.Problem{Reason: NotStored, Message: c.notStored.Error()})
	}
	return kube.Accepted(problems)
}

// peerOf names the PCCPeer whose status reports a router, whether or not it admits the router.
func (c *resolvedConfig) peerOf(id, address string) (name string, declared bool) {
	parsed, _ := netip.ParseAddr(address)
	if peer, _ := c.admission.Match(id, parsed); peer != nil {
		return peer.Name, true
	}
	if name, ok := c.byID[id]; ok { // from an address that is not its own
		return name, true
	}
	return discoveredName(c.cluster.Name, id), false
}
