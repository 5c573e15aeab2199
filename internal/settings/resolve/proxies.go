package resolve

import "fmt"

func (r *resolver) resolveProxies() {
	r.Config.RelayKey = r.RelayKey
	for _, text := range r.Cluster.TrustedProxies {
		if prefix, err := parsePrefix(text); err != nil {
			r.ClusterProblems = append(r.ClusterProblems, Problem{InvalidAddress, fmt.Sprintf("trustedProxies: %v; that entry is ignored", err)})
		} else {
			r.Config.TrustedProxies = append(r.Config.TrustedProxies, prefix)
		}
	}
}
