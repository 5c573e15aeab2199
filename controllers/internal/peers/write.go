package peers

import (
	"context"
	"errors"
	"fmt"
	"time"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
	"github.com/pce-operator/pce-operator/controllers/internal/link"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

const (
	// writeTimeout bounds one write, and resyncTimeout the requests to all routers of one PCCPeer.
	writeTimeout  = 10 * time.Second
	resyncTimeout = 10 * time.Second
	// retryPause keeps a PCCPeer that cannot be written from using up the budget.
	retryPause = 10 * time.Second
)

// carryOut makes one of backlog writes.
func (p *Publisher) carryOut(ctx context.Context, connection *link.Link, w write, backlog int) {
	if w.wantsResync {
		if value := w.peer.Annotations[v1alpha1.ResyncAnnotation]; w.history.answer == nil || w.history.answer.Value != value {
			w.history.answer = resync(ctx, connection, w.resync, value)
		}
		w.status.ResyncRequest = w.history.answer
	}
	switch err := p.send(ctx, w); {
	case err == nil:
		w.history.written, w.history.replaced = time.Now(), w.peer.ResourceVersion
		if w.verb == updateStatus && backlog <= maxBacklogForEvents {
			p.announce(ctx, w.peer, &w.status)
		}
	case apierrors.IsConflict(err) || apierrors.IsNotFound(err) || ctx.Err() != nil:
		// The next round sees what happened.
	default:
		w.history.retryAt = time.Now().Add(retryPause)
		log.FromContext(ctx).Error(err, "writing PCCPeer", "name", w.peer.Name)
	}
}

func (p *Publisher) send(ctx context.Context, w write) error {
	if err := p.api.Spend(ctx); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, writeTimeout)
	defer cancel()
	peer := w.peer.DeepCopy()
	switch w.verb {
	case create:
		return p.api.Create(ctx, peer)
	case adopt:
		release(peer)
		return p.api.Update(ctx, peer)
	case remove: // unless a user has just made it theirs
		return p.api.Delete(ctx, peer, client.Preconditions{ResourceVersion: &peer.ResourceVersion})
	default:
		w.status.DeepCopyInto(&peer.Status)
		return p.api.Status().Update(ctx, peer)
	}
}

func resync(ctx context.Context, connection *link.Link, routers []admin.Peer, value string) *v1alpha1.ResyncRequest {
	ctx, cancel := context.WithTimeout(ctx, resyncTimeout)
	defer cancel()
	var errs []error
	if len(routers) == 0 {
		errs = append(errs, errors.New("no router that matches is connected"))
	}
	for _, router := range routers {
		if err := connection.Resync(ctx, router.ID, 0); err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", router.ID, err))
		}
	}
	answer := &v1alpha1.ResyncRequest{Value: value, Accepted: errs == nil, Time: metav1.Now().Rfc3339Copy()}
	if errs != nil {
		answer.Message = kube.Printable(errors.Join(errs...).Error())
	}
	return answer
}
