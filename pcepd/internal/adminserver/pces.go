package adminserver

import (
	"context"
	"errors"
	"net/http"

	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
)

func (h *handler) pces(r *http.Request) (any, error) {
	cfg, err := h.store.Config(r.Context())
	if err != nil {
		return nil, err
	}
	pces, err := h.store.PCEs(r.Context(), cfg)
	return map[string]any{"pces": pces}, err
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
