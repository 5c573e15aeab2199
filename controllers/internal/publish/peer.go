package publish

import (
	"context"
	"errors"
	"fmt"
	"time"

	"k8s.io/apimachinery/pkg/api/equality"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/etcdclient"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// resyncTimeout bounds the requests to all routers of one PCCPeer.
const resyncTimeout = 10 * time.Second

func (p planner) peer(peer *v1alpha1.PCCPeer) *write {
	switch {
	case peer.DeletionTimestamp != nil:
		return nil
	case peer.Discovered() && p.stored != nil && len(p.stored.routers[peer.Name]) == 0:
		return &write{verb: remove, priority: housekeeping, after: peer}
	case peer.Discovered():
	case wasDiscovered(peer):
		return &write{verb: patchMetadata, priority: specChange, after: released(peer)}
	case !p.resolved(peer):
		return nil
	}
	after := *peer
	after.Status = p.peerStatus(peer)
	w := &write{verb: updateStatus, priority: peerPriority(&peer.Status, &after.Status), after: &after}
	request, answer := peer.Annotations[v1alpha1.ResyncAnnotation], peer.Status.ResyncRequest
	if p.stored != nil && request != "" && (answer == nil || answer.Value != request) {
		w.resync, w.priority = append([]admin.Peer{}, p.stored.routers[peer.Name]...), min(w.priority, specChange)
	} else if equality.Semantic.DeepEqual(peer.Status, after.Status) {
		return nil
	}
	return w
}

func peerPriority(before, after *v1alpha1.PCCPeerStatus) priority {
	switch {
	case before.Session == "":
		return specChange // a status that is missing is less urgent than one that is wrong
	case before.Session != after.Session, before.Instance != after.Instance, !before.Since.Equal(after.Since),
		!sameReason(before.Conditions, after.Conditions, v1alpha1.ConditionReady):
		if after.Session != string(admin.Up) || after.Sync != string(admin.Synced) {
			return interruption
		}
		return stateChange
	case before.ObservedGeneration != after.ObservedGeneration, !sameReason(before.Conditions, after.Conditions, v1alpha1.ConditionAccepted):
		return specChange
	}
	return detail
}

// answerResync acts on a PCCPeer's annotation, unless it already has, and puts the outcome in its status.
func answerResync(ctx context.Context, connection *etcdclient.Connection, peer *v1alpha1.PCCPeer, routers []admin.Peer, h *history) {
	if value := peer.Annotations[v1alpha1.ResyncAnnotation]; h.answer == nil || h.answer.Value != value {
		err := resync(ctx, connection, routers)
		h.answer = &v1alpha1.ResyncRequest{Value: value, Accepted: err == nil, Time: metav1.Now().Rfc3339Copy()}
		if err != nil {
			h.answer.Message = kube.Printable(err.Error())
		}
	}
	peer.Status.ResyncRequest = h.answer
}

func resync(ctx context.Context, connection *etcdclient.Connection, routers []admin.Peer) error {
	if len(routers) == 0 {
		return errors.New("no router that matches is connected")
	}
	ctx, cancel := context.WithTimeout(ctx, resyncTimeout)
	defer cancel()
	var errs []error
	for _, router := range routers {
		if err := connection.Resync(ctx, router.ID, 0); err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", router.ID, err))
		}
	}
	return errors.Join(errs...)
}
