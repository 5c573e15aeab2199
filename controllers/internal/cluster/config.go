package cluster

import (
	"context"
	"errors"
	"slices"

	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/members"
	"github.com/pce-operator/pce-operator/controllers/internal/publish"
	"github.com/pce-operator/pce-operator/internal/settings/resolve"
	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
)

// reconcileConfig stores the resolved configuration. Doing so on every pass gives it back to an etcd that lost it.
func (p *pass) reconcileConfig(ctx context.Context) {
	// A partial input would turn routers away, and delete LSPs.
	resources, err := publish.Of(ctx, p.API, p.key(p.cluster.Name))
	if !p.ok(err) {
		return
	}
	if p.usesFinalizers(p.cluster.Namespace) {
		resources.Intents = slices.DeleteFunc(resources.Intents, func(i v1alpha1.LSPIntent) bool { return !publish.InForce(&i) })
	}
	in, err := p.gather(ctx, resources)
	if !p.ok(err) {
		return
	}
	result := resolve.Resolve(in)
	p.problems = append(p.problems, result.ClusterProblems...)

	notStored := errors.New("etcd is unavailable")
	if err := p.noteRepairs(resources, in.Policies); err != nil {
		notStored = err
	} else if p.etcd.Quorum {
		switch err := p.store(ctx, result); {
		case err == nil:
			notStored, p.lastTopology = nil, result.Config.Topology
		case errors.Is(err, etcdstore.ErrConfigTooLarge):
			notStored = err
			p.problems = append(p.problems, resolve.Problem{Reason: publish.NotStored, Message: err.Error() + "; the last one stays in force"})
		default:
			p.etcd = members.Health{Reason: "Unavailable", Message: err.Error()}
		}
	}
	p.publisher.Configure(p.cluster.DeepCopy(), resources, result, notStored)
}

func (p *pass) store(ctx context.Context, result resolve.Result) error {
	connection := p.Connections.Get(p.key(p.cluster.Name))
	if result.TopologyProblems != nil && p.lastTopology == nil { // an earlier operator may have stored a good one
		stored, err := connection.Config(ctx)
		if err != nil {
			return err
		} else if stored != nil {
			result.Config.Topology = stored.Topology
		}
	}
	return connection.PutConfig(ctx, result.Config)
}

func (p *pass) gather(ctx context.Context, resources publish.Resources) (resolve.Input, error) {
	in := resolve.Input{
		Cluster: p.cluster.Spec, Peers: resources.Peers, Topologies: resources.Topologies, Intents: resources.Intents, Feeds: resources.Feeds,
		PCEs: resources.PCEs, Maintenances: resources.Maintenances,
		LastTopology: p.lastTopology, Translated: p.cluster.Translated(), Secrets: map[string]map[string][]byte{},
	}
	var err error
	if in.RelayKey, err = p.relayKey(ctx); err != nil {
		return in, err
	}
	var policies v1alpha1.SyncPolicyList
	if err := p.API.List(ctx, &policies, client.InNamespace(p.cluster.Namespace)); err != nil {
		return in, err
	}
	in.Policies = policies.Items
	for _, ref := range md5Secrets(resources) {
		if ref == nil || in.Translated || in.Secrets[string(ref.Name)] != nil {
			continue
		}
		secret, err := p.secret(ctx, string(ref.Name))
		if err != nil {
			return in, err
		}
		if secret != nil {
			in.Secrets[secret.Name] = secret.Data
		}
	}
	return in, nil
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
