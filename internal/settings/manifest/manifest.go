// Package manifest reads the files that kubectl takes, without Kubernetes. It
// runs the CRDs through the API server's own code, so that the defaults and the
// refusals are the same.
package manifest

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pce-operator/pce-operator/internal/settings"
)

// Load resolves the resources in paths, which are files, folders of them, or - for standard input.
//
// It uses the only PCECluster, whatever its name; of several, the one named
// cluster; and without any, an empty spec of that name. What the API server
// would refuse is an error, which names the file, the resource and the field;
// so is an invalid topology.
// What it would accept, but has no effect as written, is a warning.
func Load(paths []string, cluster string) (*settings.Config, []string, error) {
	all, err := read(paths)
	if err != nil {
		return nil, nil, err
	}
	if len(all.clusters)+len(all.policies)+len(all.peers)+len(all.pces)+len(all.topologies)+len(all.feeds)+len(all.intents) == 0 {
		// More likely a truncated or wrong file than a configuration that is meant to refuse every router.
		return nil, all.warnings, fmt.Errorf("%s: no PCECluster, SyncPolicy, PCCPeer, PCEPeer, Topology, TopologyFeed or LSPIntent found", strings.Join(paths, ", "))
	}
	chosen, err := all.choose(cluster)
	if err != nil {
		return nil, nil, err
	}
	cfg, err := all.resolve(chosen)
	return cfg, all.warnings, err
}

// read returns the resources in paths, or all that is wrong with them.
func read(paths []string) (*resources, error) {
	files, err := expand(paths)
	all, errs := &resources{}, []error{err}
	for _, file := range files {
		documents, err := readDocuments(file)
		errs = append(errs, err)
		for _, doc := range documents {
			errs = append(errs, all.add(doc))
		}
	}
	return all, errors.Join(errs...)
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
