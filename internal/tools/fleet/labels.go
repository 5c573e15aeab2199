package fleet

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/internal/protocol/labelsync"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

func (r *Router) verifyLabels(ctx context.Context, api *admin.Client, peer admin.Peer) error {
	if !r.Status().LabelsSynced || peer.Labels == nil {
		return errors.New("its labels are not synchronized")
	}
	stored, err := api.Labels(ctx, r.ID)
	if err != nil {
		return err
	}
	var held []admin.Label
	for _, l := range r.Labels() {
		e := labelsync.Entry{Kind: labelsync.Node, From: l.From, To: l.To, PLSPID: l.PLSPID, LSPID: l.LSPID, In: l.In, Out: l.Out, NextHop: l.NextHop}
		if l.PLSPID != 0 {
			e.Kind = labelsync.LSP
		} else if l.To.IsValid() {
			e.Kind = labelsync.Adjacency
		}
		held = append(held, describe.Label(e))
	}
	if !slices.Equal(held, stored) || peer.Labels.Count != len(held) {
		return fmt.Errorf("the PCE counts %d labels and has %+v, and the router has %+v", peer.Labels.Count, stored, held)
	}
	return nil
}

// FollowLabels forwards a packet into the head end's PCECC LSP, by the routers' own
// tables, and returns the routers that it passes. Next hops must be router IDs.
func (f *Fleet) FollowLabels(head *Router, plspID uint32) ([]string, error) {
	paths := head.Paths(plspID)
	if len(paths) == 0 {
		return nil, fmt.Errorf("%s has no LSP with PLSP-ID %d", head.ID, plspID)
	}
	lsp, at := paths[len(paths)-1], head
	matches := func(l pcc.Label) bool { return l.In == 0 && l.PLSPID == plspID && l.LSPID == lsp.LSPID }
	for passed := []string{head.ID}; len(passed) <= len(f.Routers); passed = append(passed, at.ID) {
		labels := at.Labels()
		i := slices.IndexFunc(labels, matches)
		if i < 0 || labels[i].From != lsp.Source || labels[i].PLSPID != plspID {
			return passed, fmt.Errorf("%s drops the packet, or takes it for another LSP's", at.ID)
		}
		entry := labels[i]
		if entry.Out == 0 && at.Address == lsp.Destination {
			return passed, nil
		}
		next := slices.IndexFunc(f.Routers, func(r *Router) bool { return r.Address == entry.NextHop })
		if next < 0 {
			return passed, fmt.Errorf("%s sends the packet to %v, which is no router", at.ID, entry.NextHop)
		}
		at, matches = f.Routers[next], func(l pcc.Label) bool { return l.In == entry.Out }
	}
	return nil, errors.New("the packet loops")
}
