// Package pcc emulates a router: a stateful PCC with all of RFC 8232, which
// obeys PCUpd and PCInitiate. It works against any PCE.
package pcc

import (
	"errors"
	"net/netip"
	"sync"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/emulator"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Router is an emulated router. Its methods may be called at any time, from any goroutine.
type Router struct {
	config Config
	// wake tells Run that there is something to send.
	wake chan struct{}

	mu     sync.Mutex
	core   *emulator.Router
	status Status
}

// Status is a router's own view of its sessions.
type Status struct {
	// Synced means that the session is up, and the sync is sent or skipped.
	Synced bool
	// Version is the last LSP-DB version that was sent, or 0.
	Version pcep.DBVersion
	// Sessions counts those that came up, and Refusals the connections that ended before.
	Sessions, Refusals int
	// FullSyncs, DeltaSyncs and Skips count how sessions began.
	FullSyncs, DeltaSyncs, Skips, Resyncs int
	// LastSyncReports is the size of the last of those, without its end marker.
	LastSyncReports int
	// Updates and Initiations count the PCE's requests, sync triggers aside.
	Updates, Initiations int
	// LabelsSynced means that this session's label sync is over. LastLabelSync
	// is Full, Delta or Skipped, and LabelUpdates counts all updates but end markers.
	LabelsSynced  bool
	LastLabelSync string
	LabelUpdates  int
	// LastError is why the last connection failed or ended.
	LastError error
}

// New returns a router that has just booted, with no LSPs.
func New(config Config) *Router {
	return &Router{config: config, wake: make(chan struct{}, 1), core: emulator.Boot(config.emulator())}
}

func (r *Router) change(f func()) {
	r.mu.Lock()
	r.core.SetTime(time.Now())
	f()
	r.mu.Unlock()
	select {
	case r.wake <- struct{}{}:
	default:
	}
}

// Set adds an LSP, or replaces the one with the same PLSPID and LSPID.
func (r *Router) Set(lsp LSP) error {
	path, err := lsp.path()
	if err == nil {
		r.change(func() { r.core.Sync.Set(path, 0) })
	}
	return err
}

// Remove removes one path, or with LSP-ID 0 all paths of a PLSP-ID. It reports whether there was any.
func (r *Router) Remove(plspID uint32, lspID uint16) (removed bool) {
	r.change(func() { removed = r.core.Sync.Remove(plspID, lspID, 0) })
	return removed
}

var errRebooted = errors.New("the router rebooted")

// Reboot loses every LSP, the version and the session.
func (r *Router) Reboot() {
	r.change(func() { r.core = emulator.Boot(r.config.emulator()) })
}

// Paths returns the paths of one PLSP-ID, oldest first.
func (r *Router) Paths(plspID uint32) []LSP {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.appendPaths(nil, plspID)
}

// LSPs returns every path, by PLSP-ID.
func (r *Router) LSPs() []LSP {
	r.mu.Lock()
	defer r.mu.Unlock()
	var lsps []LSP
	for _, plspID := range r.core.Sync.PLSPIDs() {
		lsps = r.appendPaths(lsps, plspID)
	}
	return lsps
}

func (r *Router) appendPaths(lsps []LSP, plspID uint32) []LSP {
	for _, path := range r.core.Sync.Paths(plspID) {
		lsps = append(lsps, lspOf(path))
	}
	return lsps
}

// Status returns the router's status.
func (r *Router) Status() Status {
	r.mu.Lock()
	defer r.mu.Unlock()
	status := r.status
	status.Synced, status.Version = r.core.Sync.Synced(), r.core.Sync.Told
	status.LabelsSynced = r.core.Labels.Synced()
	return status
}

// Label is an entry of the table that a central controller has sent.
type Label struct {
	// From is a node, an adjacency's local end or an LSP's head end. To is the other end, if there is one.
	From, To netip.Addr
	// PLSPID and LSPID are 0 unless the entry is for an LSP.
	PLSPID uint32
	LSPID  uint16
	// In is 0 at an LSP's head end. Out is 0, with no NextHop, where no label is pushed.
	In, Out uint32
	NextHop netip.Addr
}

// Labels returns the label table: nodes, adjacencies and then LSPs.
func (r *Router) Labels() []Label {
	r.mu.Lock()
	defer r.mu.Unlock()
	var labels []Label
	for _, e := range r.core.Labels.Entries() {
		labels = append(labels, Label{e.From, e.To, e.PLSPID, e.LSPID, e.In, e.Out, e.NextHop})
	}
	return labels
}
