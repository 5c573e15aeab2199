// Package manifest reads the files that kubectl takes, without Kubernetes. It
// runs the CRDs through the API server's own code, so that the defaults and the
// refusals are the same.
package manifest

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/settings/resolve"
)

// Load resolves the resources in paths, which are files, folders of them, or - for standard input.
//
// It uses the only PCECluster, whatever its name; of several, the one named
// cluster; and without any, an empty spec of that name. What the API server
// would refuse is an error, which names the file, the resource and the field;
// so is an invalid topology.
// What it would accept, but has no effect as written, is a warning.
func Load(paths []string, cluster string) (*settings.Config, []string, error) {
	files, err := expand(paths)
	if err != nil {
		return nil, nil, err
	}
	var all resources
	var errs []error
	for _, file := range files {
		documents, err := readDocuments(file)
		errs = append(errs, err)
		for _, doc := range documents {
			errs = append(errs, all.add(doc))
		}
	}
	if err := errors.Join(errs...); err != nil {
		return nil, nil, err
	}
	if len(all.clusters)+len(all.policies)+len(all.peers)+len(all.pces)+len(all.topologies)+len(all.feeds)+len(all.intents) == 0 {
		// More likely a truncated or wrong file than a wish to refuse every router.
		return nil, all.warnings, fmt.Errorf("%s: no PCECluster, SyncPolicy, PCCPeer, PCEPeer, Topology, TopologyFeed or LSPIntent found", strings.Join(paths, ", "))
	}
	chosen, err := all.choose(cluster)
	if err != nil {
		return nil, nil, err
	}
	cfg, err := all.resolve(chosen)
	return cfg, all.warnings, err
}

func expand(paths []string) (files []string, err error) {
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.IsDir() {
			files = append(files, path)
			continue
		}
		entries, err := os.ReadDir(path)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			extension := strings.ToLower(filepath.Ext(entry.Name()))
			if !entry.IsDir() && slices.Contains([]string{".yaml", ".yml", ".json"}, extension) {
				files = append(files, filepath.Join(path, entry.Name()))
			}
		}
	}
	return files, nil
}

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

func (r *resources) resolve(cluster sourced[v1alpha1.PCECluster]) (*settings.Config, error) {
	// A resource with no namespace goes wherever it is applied, so it matches any.
	near := func(doc *document) bool {
		ours, theirs := cluster.value.Namespace, doc.GetNamespace()
		if cmp.Or(ours, theirs) == cmp.Or(theirs, ours) {
			return true
		}
		r.warn(doc, "ignored: the PCECluster is in namespace %q", ours)
		return false
	}
	in := resolve.Input{Cluster: cluster.value.Spec, Secrets: map[string]map[string][]byte{}}
	for _, policy := range r.policies {
		if near(policy.doc) {
			in.Policies = append(in.Policies, policy.value)
		}
	}
	for _, secret := range r.secrets {
		if near(secret.doc) {
			in.Secrets[secret.value.Name] = secret.value.Data
		}
	}
	ours := func(doc *document, named v1alpha1.ObjectName) bool {
		if string(named) == cluster.value.Name {
			return near(doc)
		}
		r.warn(doc, "ignored: spec.cluster is %q, and this is cluster %q", named, cluster.value.Name)
		return false
	}
	topologySources := map[string]*document{}
	for _, topology := range r.topologies {
		if ours(topology.doc, topology.value.Spec.Cluster) {
			in.Topologies, topologySources[topology.value.Name] = append(in.Topologies, topology.value), topology.doc
		}
	}
	for _, feed := range r.feeds {
		if ours(feed.doc, feed.value.Spec.Cluster) {
			in.Feeds = append(in.Feeds, feed.value)
		}
	}
	for _, intent := range r.intents {
		if ours(intent.doc, intent.value.Spec.Cluster) {
			in.Intents = append(in.Intents, intent.value)
		}
	}
	for _, maintenance := range r.maintenances {
		if ours(maintenance.doc, maintenance.value.Spec.Cluster) {
			in.Maintenances = append(in.Maintenances, maintenance.value)
		}
	}
	sources := map[string]*document{}
	for _, peer := range r.peers {
		switch {
		case !ours(peer.doc, peer.value.Spec.Cluster):
		case peer.value.Discovered():
			r.warn(peer.doc, "ignored: it has the label %s", v1alpha1.DiscoveredLabel)
		default:
			in.Peers = append(in.Peers, peer.value)
			sources[peer.value.Name] = peer.doc
		}
	}

	in.PCEs = r.pcesOf(ours)

	result := resolve.Resolve(in)
	if len(result.TopologyProblems) > 0 {
		// The problems speak of a last good topology, which files do not have.
		_, culprit, err := resolve.Merge(in.Topologies)
		return nil, fmt.Errorf("%s: %w", topologySources[culprit], err)
	}
	r.warnOfIntents(result.Config)
	for _, problem := range result.ClusterProblems {
		r.warn(cluster.doc, "%s", problem.Message)
	}
	for _, name := range slices.Sorted(maps.Keys(result.PeerProblems)) {
		for _, problem := range result.PeerProblems[name] {
			r.warn(sources[name], "%s", problem.Message)
		}
	}
	r.warnOfFeeds(result.FeedProblems)
	r.warnOfPCEs(result.PCEProblems)
	return result.Config, nil
}

func (r *resources) warnOfFeeds(problems map[string]resolve.Problem) {
	for _, feed := range r.feeds {
		if problem, ok := problems[feed.value.Name]; ok {
			r.warn(feed.doc, "%s", problem.Message)
		}
	}
}
