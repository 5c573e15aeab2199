package manifest

import (
	"fmt"
	"slices"
	"strings"

	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/settings/resolve"
)

func (r *resources) choose(name string) (sourced[v1alpha1.PCECluster], error) {
	var empty sourced[v1alpha1.PCECluster]
	switch len(r.clusters) {
	case 0:
		empty.value.Name = name
		return empty, nil
	case 1:
		return r.clusters[0], nil
	}
	var names []string
	var named []sourced[v1alpha1.PCECluster]
	for _, cluster := range r.clusters {
		names = append(names, cluster.value.Name)
		if cluster.value.Name == name {
			named = append(named, cluster)
		} else {
			r.warn(cluster.doc, "ignored: this is cluster %q", name)
		}
	}
	if len(named) != 1 {
		return empty, fmt.Errorf("the files hold the PCEClusters %s, and --cluster %q must name exactly one", strings.Join(names, ", "), name)
	}
	return named[0], nil
}

// resolve uses the resources that belong to a cluster, and warns of the others.
func (r *resources) resolve(cluster sourced[v1alpha1.PCECluster]) (*settings.Config, error) {
	// A resource with no namespace goes wherever it is applied, so it matches any.
	inNamespace := func(doc *document) bool {
		ours, theirs := cluster.value.Namespace, doc.GetNamespace()
		if ours == "" || theirs == "" || ours == theirs {
			return true
		}
		r.warn(doc, "ignored: the PCECluster is in namespace %q", ours)
		return false
	}
	ofCluster := func(doc *document) bool {
		named, _, _ := unstructured.NestedString(doc.Object, "spec", "cluster")
		if named == cluster.value.Name {
			return inNamespace(doc)
		}
		r.warn(doc, "ignored: spec.cluster is %q, and this is cluster %q", named, cluster.value.Name)
		return false
	}
	in := resolve.Input{Cluster: cluster.value.Spec, Policies: keep(&r.policies, inNamespace), Secrets: map[string]map[string][]byte{}}
	for _, secret := range keep(&r.secrets, inNamespace) {
		in.Secrets[secret.Name] = secret.Data
	}
	in.Topologies, in.Feeds = keep(&r.topologies, ofCluster), keep(&r.feeds, ofCluster)
	in.Intents, in.Maintenances = keep(&r.intents, ofCluster), keep(&r.maintenances, ofCluster)
	in.Peers, in.PCEs = keep(&r.peers, ofCluster), keep(&r.pces, ofCluster)
	for _, peer := range r.peers {
		if peer.value.Discovered() {
			r.warn(peer.doc, "ignored: it has the label %s", v1alpha1.DiscoveredLabel)
		}
	}

	result := resolve.Resolve(in)
	if len(result.TopologyProblems) > 0 {
		// The problems speak of a last good topology, which files do not have.
		_, culprit, err := resolve.Merge(in.Topologies)
		i := slices.IndexFunc(in.Topologies, func(t v1alpha1.Topology) bool { return t.Name == culprit })
		return nil, fmt.Errorf("%s: %w", r.topologies[i].doc, err)
	}
	r.warnOfIntents(result.Config)
	for _, problem := range result.ClusterProblems {
		r.warn(cluster.doc, "%s", problem.Message)
	}
	warnOf(r, r.peers, result.PeerProblems)
	warnOf(r, r.feeds, result.FeedProblems)
	warnOf(r, r.pces, result.PCEProblems)
	return result.Config, nil
}

// keep removes from a list the resources that do not belong, and returns the values of the rest.
func keep[T any](list *[]sourced[T], belongs func(*document) bool) (values []T) {
	*list = slices.DeleteFunc(*list, func(item sourced[T]) bool { return !belongs(item.doc) })
	for _, item := range *list {
		values = append(values, item.value)
	}
	return values
}

func warnOf[T any](r *resources, list []sourced[T], problemsByName map[string][]resolve.Problem) {
	for _, item := range list {
		for _, problem := range problemsByName[item.doc.GetName()] {
			r.warn(item.doc, "%s", problem.Message)
		}
	}
}
