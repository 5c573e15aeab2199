package cluster

import (
	"context"
	"slices"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/publish"
)

// findFeeds notes whether any speaker connects to the cluster, and reports whether it could tell.
func (p *pass) findFeeds(ctx context.Context) bool {
	resources, err := publish.Of(ctx, p.API, p.key(p.cluster.Name))
	p.cluster.AcceptsBGP = slices.ContainsFunc(resources.Feeds, func(f v1alpha1.TopologyFeed) bool { return !f.Spec.Connect })
	return p.ok(err)
}

// md5Secrets returns the TCP-MD5 keys that peers and feeds refer to; some are nil.
func md5Secrets(resources publish.Resources) (refs []*v1alpha1.SecretKey) {
	for i := range resources.Peers {
		refs = append(refs, resources.Peers[i].Spec.Authentication.MD5KeySecretRef)
	}
	for i := range resources.Feeds {
		refs = append(refs, resources.Feeds[i].Spec.Authentication.MD5KeySecretRef)
	}
	for i := range resources.PCEs {
		refs = append(refs, resources.PCEs[i].Spec.Authentication.MD5KeySecretRef)
	}
	return refs
}
