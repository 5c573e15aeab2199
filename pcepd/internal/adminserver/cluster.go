package adminserver

import "net/http"

func (h *handler) instances(r *http.Request) (any, error) {
	instances, err := h.store.Instances(r.Context())
	return map[string]any{"instances": instances}, err
}

func (h *handler) feeds(r *http.Request) (any, error) {
	feeds, err := h.store.Feeds(r.Context())
	return map[string]any{"feeds": feeds}, err
}

func (h *handler) pces(r *http.Request) (any, error) {
	cfg, err := h.store.Config(r.Context())
	if err != nil {
		return nil, err
	}
	pces, err := h.store.PCEs(r.Context(), cfg)
	return map[string]any{"pces": pces}, err
}
