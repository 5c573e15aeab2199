package publish

import (
	"context"
	"time"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/etcdclient"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
)

const (
	writeTimeout = 10 * time.Second
	// retryPause keeps a resource that cannot be written from using up the budget.
	retryPause = 10 * time.Second
)

// execute makes one of backlog writes.
func (p *Publisher) execute(ctx context.Context, connection *etcdclient.Connection, w write, backlog int) {
	if peer, ok := w.after.(*v1alpha1.PCCPeer); ok && w.resync != nil {
		answerResync(ctx, connection, peer, w.resync, w.history)
	}
	switch err := w.send(ctx, p.api); {
	case err == nil:
		w.history.written, w.history.replaced = time.Now(), w.before.GetResourceVersion()
		if w.warning != "" {
			p.api.Event(ctx, w.before, corev1.EventTypeWarning, "Abandoned", w.warning)
		}
		if w.verb == updateStatus && !w.burst && backlog <= maxBacklogForEvents {
			p.recordEvents(ctx, w)
		}
	case apierrors.IsConflict(err) || apierrors.IsNotFound(err) || ctx.Err() != nil:
		// The next round sees what happened.
	default:
		w.history.retryAt = time.Now().Add(retryPause)
		log.FromContext(ctx).Error(err, "writing a resource", "name", w.before.GetName())
	}
}

// send makes the write within the rate limit, unless the resource has changed since it was planned.
func (w write) send(ctx context.Context, api *kube.API) error {
	wait := api.WaitToWrite
	if w.burst {
		wait = api.WaitToBurst
	}
	if err := wait(ctx); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, writeTimeout)
	defer cancel()
	object, _ := w.after.DeepCopyObject().(client.Object)
	switch w.verb {
	case create:
		return api.Create(ctx, object)
	case remove:
		return api.Delete(ctx, object, client.Preconditions{ResourceVersion: new(object.GetResourceVersion())})
	case patchMetadata:
		return api.Patch(ctx, object, client.MergeFromWithOptions(w.before, client.MergeFromWithOptimisticLock{}))
	default:
		return api.Status().Update(ctx, object)
	}
}
