package cluster

import (
	"context"
	"fmt"

	appsv1 "k8s.io/api/apps/v1"
	policyv1 "k8s.io/api/policy/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/controllers/internal/build"
	"github.com/pce-operator/pce-operator/controllers/internal/etcdclient"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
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
	desired := p.cluster.Deployment(build.Credentials{AdminToken: token, Etcd: etcdSecret})
	live, err := kube.Find[appsv1.Deployment](ctx, p.API, p.key(desired.Name))
	switch {
	case !p.ok(err):
	case live == nil:
		p.ok(p.API.Ensure(ctx, desired))
	default:
		p.ok(p.reconcileWorkload(ctx, desired, live, desired.Spec.Replicas, live.Spec.Replicas))
	}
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

// reconcileWorkload applies a Deployment or StatefulSet only if its revision changed,
// and otherwise just scales it. See build.RevisionAnnotation.
func (p *pass) reconcileWorkload(ctx context.Context, desired, live client.Object, want, have *int32) error {
	const revision = build.RevisionAnnotation
	if !metav1.IsControlledBy(live, p.cluster) || desired.GetAnnotations()[revision] != live.GetAnnotations()[revision] {
		return p.API.Ensure(ctx, desired)
	}
	if *want == *have {
		return nil
	}
	return p.API.Patch(ctx, live, client.RawPatch(types.MergePatchType, fmt.Appendf(nil, `{"spec":{"replicas":%d}}`, *want)))
}
