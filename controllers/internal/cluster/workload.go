package cluster

import (
	"context"
	"fmt"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/controllers/internal/build"
)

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
