package cluster

import (
	"context"
	"fmt"
	"slices"

	policyv1 "k8s.io/api/policy/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/build"
	"github.com/pce-operator/pce-operator/controllers/internal/etcdclient"
	"github.com/pce-operator/pce-operator/controllers/internal/publish"
)

// reconcilePCE keeps the Service and the pods. While a Secret that they need is
// missing or broken, the pods that run are left as they are.
func (p *pass) reconcilePCE(ctx context.Context, etcdSecret map[string][]byte, usable bool) {
	p.reconcileService(ctx)
	p.ok(p.API.Ensure(ctx, p.guardSessions(p.cluster.PCEDisruptionBudget())))
	if tls := p.cluster.Spec.TLS; tls != nil {
		_, valid := p.userSecret(ctx, "spec.tls.secretName", string(tls.SecretName), checkPCEPS)
		usable = usable && valid
	}
	token, err := p.reconcileAdminToken(ctx)
	if !p.ok(err) || !usable {
		return
	}

	p.reconcileRelays(ctx)
	p.ok(p.reconcileDeployment(ctx, p.cluster.Deployment(build.Credentials{AdminToken: token, Etcd: etcdSecret})))
}

// guardSessions forbids evictions while routers have sessions and etcd is away, since
// no other pod could take a session over. The count is the last that etcd gave.
func (p *pass) guardSessions(budget *policyv1.PodDisruptionBudget) *policyv1.PodDisruptionBudget {
	if !p.etcd.Quorum && p.cluster.Status.Sessions > 0 {
		return build.Forbidding(budget)
	}
	return budget
}

func checkPCEPS(data map[string][]byte) error {
	for _, key := range []string{build.CertKey, build.KeyKey, build.CAKey} {
		if len(data[key]) == 0 {
			return fmt.Errorf("it has no %s", key)
		}
	}
	_, err := etcdclient.ParseTLS(data)
	return err
}

// findFeeds notes whether any speaker connects to the cluster, and reports whether it could tell.
func (p *pass) findFeeds(ctx context.Context) bool {
	resources, err := publish.Of(ctx, p.API, p.key(p.cluster.Name))
	p.cluster.AcceptsBGP = slices.ContainsFunc(resources.Feeds, func(f v1alpha1.TopologyFeed) bool { return !f.Spec.Connect })
	return p.ok(err)
}
