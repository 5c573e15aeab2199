package cluster

import (
	"context"
	"fmt"

	appsv1 "k8s.io/api/apps/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/controllers/internal/build"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
)

func (p *pass) reconcileDeployment(ctx context.Context, desired *appsv1.Deployment) error {
	live, err := kube.Find[appsv1.Deployment](ctx, p.API, p.key(desired.Name))
	if err != nil {
		return err
	}
	if live == nil {
		return p.API.Ensure(ctx, desired)
	}
	return p.reconcileWorkload(ctx, desired, live, desired.Spec.Replicas, live.Spec.Replicas)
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
