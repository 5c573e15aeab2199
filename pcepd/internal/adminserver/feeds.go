package adminserver

import "net/http"

func (h *handler) feeds(r *http.Request) (any, error) {
	feeds, err := h.store.Feeds(r.Context())
	return map[string]any{"feeds": feeds}, err
}
