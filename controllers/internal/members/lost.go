package members

import (
	"context"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/controllers/internal/kube"
)

// removeLostPods finishes the deletion of a pod whose node no longer answers, if its claim
// is being deleted too. Each would wait for ever: the pod for its kubelet, and the claim for the pod.
//
// The old process may still run. That is safe, because its successor starts on
// an empty volume, and so only after the old member has been removed from etcd.
func (r Reconciler) removeLostPods(ctx context.Context, replicas []replica) error {
	for _, s := range replicas {
		if s.pod == nil || !kube.Overdue(s.pod) {
			continue
		}
		claim := &corev1.PersistentVolumeClaim{}
		err := r.API.Live.Get(ctx, client.ObjectKey{Namespace: s.pod.Namespace, Name: s.Claim}, claim)
		if apierrors.IsNotFound(err) || err == nil && claim.DeletionTimestamp != nil {
			err = r.API.Delete(ctx, s.pod, client.GracePeriodSeconds(0), client.Preconditions{UID: &s.pod.UID})
			if err == nil {
				r.API.RelatedEvent(ctx, r.Cluster.PCECluster, s.pod, corev1.EventTypeWarning, "EtcdPodRemoved", s.Name+" did not stop in time and its claim is deleted, so its pod was removed by force")
			}
		}
		if client.IgnoreNotFound(err) != nil {
			return err
		}
	}
	return nil
}
