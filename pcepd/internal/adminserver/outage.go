package adminserver

import (
	"context"
	"net/http"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/whatif"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// maxFailureParts bounds what one question may name.
const maxFailureParts = 1024

func (h *handler) maintenances(r *http.Request) (any, error) {
	var declared []settings.Maintenance
	if n := h.instance.Network(); n != nil {
		declared = n.Settings.Maintenances
	}
	states, err := h.store.Maintenances(r.Context(), declared)
	return map[string]any{"maintenances": states}, err
}

func (h *handler) whatIf(r *http.Request) (any, error) {
	var failure topology.Outage
	if err := decode(r, "failure", &failure); err != nil {
		return nil, err
	}
	if parts := len(failure.Parts()); parts == 0 || parts > maxFailureParts {
		return nil, fail(http.StatusBadRequest, "the failure must name from 1 to %d nodes, links, interfaces or SRLGs", maxFailureParts)
	}
	n, err := h.network()
	if err != nil {
		return nil, err
	}
	// A misspelt name would quietly affect nothing.
	if unknown := n.TED.Unknown(failure); len(unknown) > 0 {
		return nil, fail(http.StatusNotFound, "the topology has no %s", unknown[0])
	}
	ctx := r.Context()
	load, err := h.instance.Load(ctx, n)
	if err != nil {
		return nil, err
	}
	study := whatif.New(n, failure)
	// A search fails only once ctx has ended, which the last one reports.
	if err := h.store.EachRouter(ctx, func(peer admin.Peer, stored *store.Snapshot) {
		_ = h.instance.Search(ctx, func(ctx context.Context) { study.Add(ctx, peer, stored) })
	}); err != nil {
		return nil, err
	}
	var outcome admin.WhatIf
	if cancelled := h.instance.Search(ctx, func(ctx context.Context) { outcome, err = study.Outcome(ctx, load) }); cancelled != nil {
		return nil, cancelled
	}
	return outcome, err
}
