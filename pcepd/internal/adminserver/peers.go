package adminserver

import (
	"context"
	"errors"
	"net/http"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

func (h *handler) peers(r *http.Request) (any, error) {
	peers, err := h.store.AllPeers(r.Context())
	return map[string]any{"peers": peers}, err
}

func (h *handler) labels(r *http.Request) (any, error) {
	id, err := required(r, "peer")
	if err != nil {
		return nil, err
	}
	entries, err := h.store.Labels(r.Context(), id)
	labels := make([]admin.Label, len(entries))
	for i, e := range entries {
		labels[i] = describe.Label(e)
	}
	return map[string]any{"labels": labels}, err
}

func (h *handler) resync(r *http.Request) (any, error) {
	id, errPeer := required(r, "peer")
	plspID, errID := number(r, "plspID", 0, 0, pcep.MaxPLSPID-1)
	if err := errors.Join(errPeer, errID); err != nil {
		return nil, err
	}
	return struct{}{}, h.explainVia(r.Context(), id, h.store.Resync(r.Context(), id, plspID))
}

func (h *handler) reset(r *http.Request) (any, error) {
	id, err := required(r, "peer")
	if err != nil {
		return nil, err
	}
	return struct{}{}, h.explainVia(r.Context(), id, h.store.Reset(r.Context(), id))
}

// explainVia says where to turn, if a request has failed for a router that only another PCE has served.
func (h *handler) explainVia(ctx context.Context, id string, err error) error {
	if errors.Is(err, etcdstore.ErrUnknownPeer) {
		if via, _ := h.store.SourceOf(ctx, id); via != "" {
			return fail(http.StatusConflict, "the router has no session here; it is known through the PCE %s", via)
		}
	}
	return err
}
