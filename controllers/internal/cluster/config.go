package cluster

import (
	"context"

	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/members"
	"github.com/pce-operator/pce-operator/controllers/internal/peers"
	"github.com/pce-operator/pce-operator/internal/resolve"
)

// keepConfig stores the resolved configuration. Doing so on every pass gives it back to an etcd that lost it.
func (p *pass) keepConfig(ctx context.Context) {
	in, err := p.gather(ctx)
	if !p.ok(err) {
		return // a partial input would turn routers away
	}
	result := resolve.Resolve(in)
	p.problems = append(p.problems, result.ClusterProblems...)
	if connection := p.Links.Get(p.key(p.cluster.Name)); p.etcd.Quorum {
		if err := connection.PutConfig(ctx, result.Config); err != nil {
			p.etcd = members.Health{Reason: "Unavailable", Message: "the configuration is not stored: " + err.Error()}
		}
	}
	p.publisher.Configure(p.cluster.DeepCopy(), in.Peers, result)
}

func (p *pass) gather(ctx context.Context) (resolve.Input, error) {
	in := resolve.Input{Cluster: p.cluster.Spec, Translated: p.cluster.Translated(), Secrets: map[string]map[string][]byte{}}
	var policies v1alpha1.SyncPolicyList
	if err := p.API.List(ctx, &policies, client.InNamespace(p.cluster.Namespace)); err != nil {
		return in, err
	}
	in.Policies = policies.Items
	var err error
	if in.Peers, err = peers.Of(ctx, p.API, p.key(p.cluster.Name)); err != nil {
		return in, err
	}
	for i := range in.Peers {
		ref := in.Peers[i].Spec.Authentication.MD5KeySecretRef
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
