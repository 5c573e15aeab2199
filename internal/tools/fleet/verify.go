package fleet

import (
	"context"
	"fmt"
	"reflect"
	"strconv"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Verify returns the first difference between the routers and what the PCE has
// committed, or nil if all are up, in sync and equal.
func (f *Fleet) Verify(ctx context.Context, api *admin.Client) error {
	// The routers' statuses come first. A router is synced only after an instance has claimed
	// it, so the list of peers then describes the same session.
	statuses := make([]pcc.Status, len(f.Routers))
	for i, r := range f.Routers {
		statuses[i] = r.Status()
	}
	listed, err := api.Peers(ctx)
	if err != nil {
		return err
	}
	peers := map[string]admin.Peer{}
	for _, p := range listed {
		peers[p.ID] = p
	}
	for i, r := range f.Routers {
		switch p, status := peers[r.ID], statuses[i]; {
		case !status.Synced:
			return fmt.Errorf("%s has not synchronized (last error: %v)", r.ID, status.LastError) //nolint:errorlint // it may be nil
		case p.Session != admin.Up || p.Sync != admin.Synced:
			return fmt.Errorf("the PCE shows %s as %q, %q", r.ID, p.Session, p.Sync)
		case p.Relay == nil && p.DBVersion != "" && p.DBVersion != strconv.FormatUint(uint64(status.Version), 10):
			return fmt.Errorf("%s is at version %d, and the PCE at %s", r.ID, status.Version, p.DBVersion)
		}
	}
	for _, r := range f.Routers {
		stored, err := api.LSPs(ctx, r.ID)
		if err != nil {
			return err
		}
		if err := compare(r.LSPs(), stored); err != nil {
			return fmt.Errorf("%s: %w", r.ID, err)
		}
		if f.labels {
			if err := r.verifyLabels(ctx, api, peers[r.ID]); err != nil {
				return fmt.Errorf("%s: %w", r.ID, err)
			}
		}
	}
	return nil
}

// Converge waits until Verify finds no difference. If ctx ends first, it returns the last one.
func (f *Fleet) Converge(ctx context.Context, api *admin.Client) error {
	last := f.Verify(ctx, api)
	for last != nil {
		select {
		case <-time.After(50 * time.Millisecond):
		case <-ctx.Done():
			return last
		}
		if err := f.Verify(ctx, api); err == nil || ctx.Err() == nil {
			last = err
		}
	}
	return nil
}

// compare returns the first difference between a router's paths and the PCE's LSPs.
func compare(paths []pcc.LSP, stored []admin.LSP) error {
	byID := map[uint32]admin.LSP{}
	for _, lsp := range stored {
		lsp.Report, lsp.Via = "", ""
		for i := range lsp.OtherPaths {
			lsp.OtherPaths[i].Report = ""
		}
		lsp.Control = nil // the PCE's reasons, which a router does not have
		byID[lsp.PLSPID] = lsp
	}
	for len(paths) > 0 {
		first := paths[0]
		var described []admin.Path
		for ; len(paths) > 0 && paths[0].PLSPID == first.PLSPID; paths = paths[1:] {
			described = append(described, pathOf(paths[0]))
		}
		got, ok := byID[first.PLSPID]
		if !ok {
			return fmt.Errorf("the PCE has lost PLSP-ID %d", first.PLSPID)
		}
		if want := describe.LSP(first.PLSPID, first.Name, described); !reflect.DeepEqual(got, want) {
			return fmt.Errorf("the PCE has %+v, and the router %+v", got, want)
		}
		delete(byID, first.PLSPID)
	}
	for plspID := range byID {
		return fmt.Errorf("the PCE has PLSP-ID %d left over", plspID)
	}
	return nil
}

func pathOf(l pcc.LSP) admin.Path {
	p := describe.Path(append([]pcep.Object{{Body: &pcep.ERO{Hops: l.Hops}}}, l.Attributes...))
	p.Source, p.Destination, p.LSPID, p.TunnelID = l.Source.String(), l.Destination.String(), l.LSPID, uint16(l.PLSPID)
	p.State, p.AdminUp, p.Delegated, p.Initiated, p.SetupType = l.State.String(), true, l.Delegated, l.Initiated, l.SetupType.String()
	return p
}
