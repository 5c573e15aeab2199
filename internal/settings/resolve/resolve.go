// Package resolve turns a PCECluster and the resources that belong to it into
// the configuration that pcepd obeys. It does no I/O.
package resolve

import (
	"cmp"
	"net/netip"
	"slices"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Input holds resources of one namespace, validated and with the CRDs' defaults.
// A value may still be missing: the operator drops one that is stored but cannot be decoded.
type Input struct {
	Cluster  v1alpha1.PCEClusterSpec
	Policies []v1alpha1.SyncPolicy

	// These are the resources that name the cluster.
	Peers        []v1alpha1.PCCPeer
	PCEs         []v1alpha1.PCEPeer
	Topologies   []v1alpha1.Topology
	Feeds        []v1alpha1.TopologyFeed
	Intents      []v1alpha1.LSPIntent
	Maintenances []v1alpha1.Maintenance

	// LastTopology is the stored one, which stays if Topologies are invalid.
	LastTopology *topology.Topology
	// Secrets has the data of the Secrets that Peers, Feeds and PCEs refer to, by name.
	Secrets map[string]map[string][]byte
	// RelayKey is the key of the managed relays, if there are any.
	RelayKey []byte
	// Translated says that routers reach the PCE only through address translation.
	Translated bool
}

// Problem is a reason why a resource is not in force as written.
type Problem struct {
	// Reason is one of the constants below, fit for a condition.
	Reason  string
	Message string
}

// The reasons of problems.
const (
	PolicyNotFound = "PolicyNotFound"
	Conflict       = "Conflict"
	InvalidAddress = "InvalidAddress"
	InvalidMD5Key  = "InvalidMD5Key"
	MD5Unsupported = "MD5Unsupported"
	TLSDisabled    = "TLSDisabled"
)

// Result is a configuration that is always safe to store, and what it falls short of.
type Result struct {
	Config          *settings.Config
	ClusterProblems []Problem
	// PeerProblems is keyed by the PCCPeer's name.
	PeerProblems map[string][]Problem
	// TopologyProblems has every Topology by name, if any is invalid.
	TopologyProblems map[string][]Problem
	// FeedProblems is keyed by the TopologyFeed's name.
	FeedProblems map[string][]Problem
	// PCEProblems is keyed by the PCEPeer's name.
	PCEProblems map[string][]Problem
}

// Resolve follows every reference. One faulty resource never holds back the others.
func Resolve(in Input) Result {
	r := resolver{
		Input:    in,
		Result:   Result{Config: settings.Default(), PeerProblems: map[string][]Problem{}},
		policies: map[v1alpha1.ObjectName]*settings.Policy{},
		claims:   map[string]string{},
		keys:     map[netip.Prefix]md5Claim{},
	}
	for _, policy := range in.Policies {
		r.policies[v1alpha1.ObjectName(policy.Name)] = resolvePolicy(policy.Spec)
	}
	r.resolveCluster()
	r.resolveProxies()
	r.resolveTopology()
	r.resolveFeeds()
	r.resolveIntents()
	r.resolveMaintenances()
	r.resolvePeers()
	r.resolvePCEs()
	return r.Result
}

type resolver struct {
	Input
	Result
	policies map[v1alpha1.ObjectName]*settings.Policy
	claims   map[string]string // description of a router -> name of its PCCPeer
	keys     map[netip.Prefix]md5Claim
}

// oldestFirst orders resources by age. Where two conflict the first
// one wins, so that a new resource cannot displace one that works.
func oldestFirst[T any, P interface {
	*T
	metav1.Object
}](resources []T) []P {
	sorted := make([]P, len(resources))
	for i := range resources {
		sorted[i] = &resources[i]
	}
	slices.SortFunc(sorted, func(a, b P) int {
		return cmp.Or(a.GetCreationTimestamp().Compare(b.GetCreationTimestamp().Time), cmp.Compare(a.GetName(), b.GetName()))
	})
	return sorted
}
