package statesync

import (
	"fmt"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

func isRemoval(reports []pcep.Report) bool {
	return len(reports) == 1 && reports[0].Flags.Has(pcep.LSPRemove)
}

func sizeOf(reports []pcep.Report) (bytes int) {
	for i := range reports {
		bytes += len(reports[i].Bytes)
	}
	return bytes
}

// router returns a router that is about to change, and adds it if it is new.
func (r *Receiver) router(id string, moreBytes int) (*Router, error) {
	c := r.copy
	router, routers := c.Routers[id], 0
	if router == nil {
		router, routers = &Router{Table: &lspdb.Table{}}, len(c.Routers)+1
	}
	if err := r.checkRoom(routers, moreBytes); err != nil {
		return nil, err
	}
	c.Routers[id], c.Unsaved[id] = router, true
	return router, nil
}

func (r *Receiver) applyTunnel(owner string, reports []pcep.Report) error {
	router, err := r.router(owner, sizeOf(reports))
	if err != nil {
		return err
	}
	before := router.Table.Bytes()
	if err := router.Table.Replace(reports, r.Limits.LSPsPerRouter); err != nil {
		return fmt.Errorf("router %s: %w", owner, err)
	}
	r.bytes, r.copy.Version = r.bytes+router.Table.Bytes()-before, reports[0].DBVersion
	if r.Changed != nil {
		r.Changed(LSPRef{owner, reports[0].PLSPID})
	}
	return nil
}

func (r *Receiver) applyStatus(owner string, status *RouterStatus, version pcep.DBVersion) error {
	if status != nil {
		router, err := r.router(owner, 0)
		if err != nil {
			return err
		}
		router.Status = *status
	} else {
		r.bytes -= r.forget(owner).Bytes()
	}
	r.copy.Version = version
	return nil
}

// forget removes a router, and returns the LSPs that it had.
func (r *Receiver) forget(id string) *lspdb.Table {
	router := r.copy.Routers[id]
	if router == nil {
		return &lspdb.Table{}
	}
	delete(r.copy.Routers, id)
	r.copy.Unsaved[id] = true
	return router.Table
}

// stagedSync collects a sync beside the copy, which changes at the end marker or never (invariant 1).
type stagedSync struct {
	lspsync.Outcome
	// routers has nil for one that is forgotten.
	routers map[string]*stagedRouter
	// kept counts the routers that are not, and added those of them that the copy lacks.
	kept, added int
}

type stagedRouter struct {
	Router
	stage *lspdb.Stage
}

func (r *Receiver) staged(id string, moreBytes int) (*stagedRouter, error) {
	s := r.sync
	staged := s.routers[id]
	if staged == nil {
		staged = &stagedRouter{Router: Router{Table: &lspdb.Table{}}}
		if held := r.copy.Routers[id]; held != nil {
			staged.Router = *held
		} else {
			s.added++
		}
		kind := lspdb.Merge
		if s.Mode == lspsync.Full {
			kind = lspdb.Replace
		}
		staged.stage, s.routers[id], s.kept = staged.Table.Stage(kind), staged, s.kept+1
	}
	routers := len(r.copy.Routers) + s.added
	if s.Mode == lspsync.Full {
		routers = s.kept
	}
	err := r.checkRoom(routers, moreBytes)
	if r.bytes += moreBytes; err != nil && s.Mode == lspsync.Delta {
		// What a delta replaces is still counted. A full sync may well fit.
		r.copy.Withdraw()
	}
	return staged, err
}

func (r *Receiver) stageTunnel(owner string, reports []pcep.Report) error {
	r.sync.Reports += len(reports)
	if isRemoval(reports) && r.copy.Routers[owner] == nil && r.sync.routers[owner] == nil {
		return nil
	}
	staged, err := r.staged(owner, sizeOf(reports))
	if err != nil {
		return err
	}
	err = staged.stage.Apply(&pcep.Report{PLSPID: reports[0].PLSPID, Flags: pcep.LSPSync | pcep.LSPRemove}, r.Limits.LSPsPerRouter)
	for i := 0; err == nil && i < len(reports); i++ {
		err = staged.stage.Apply(&reports[i], r.Limits.LSPsPerRouter)
	}
	if err == nil {
		return nil
	}
	if r.sync.Mode == lspsync.Delta {
		r.copy.Withdraw()
	}
	return fmt.Errorf("router %s: %w", owner, err)
}

func (r *Receiver) stageStatus(owner string, status *RouterStatus) error {
	if status == nil {
		if delete(r.sync.routers, owner); r.copy.Routers[owner] != nil {
			r.sync.routers[owner] = nil
		}
		return nil
	}
	staged, err := r.staged(owner, 0)
	staged.Status = *status
	return err
}

// endSync takes the end marker: the LSPs and their version change at once.
func (r *Receiver) endSync(version pcep.DBVersion) error {
	s, c := r.sync, r.copy
	if s == nil {
		return nil
	}
	if !version.Valid() {
		return pcep.Errorf(pcep.ErrDBVersionMissing, "the end-of-sync marker has no valid LSP-DB version")
	}
	for id := range c.Routers {
		if staged, named := s.routers[id]; staged == nil && (named || s.Mode == lspsync.Full) {
			s.Purged += r.forget(id).Len()
		}
	}
	for id, staged := range s.routers {
		if staged != nil {
			drift := staged.stage.Commit()
			s.Added, s.Changed, s.Purged = s.Added+drift.Added, s.Changed+drift.Changed, s.Purged+drift.Purged
			c.Routers[id], c.Unsaved[id] = new(staged.Router), true
		}
	}
	c.Version, c.Ahead, c.Replaced = version, 0, c.Replaced || s.Mode == lspsync.Full
	_, r.bytes = c.Size()
	r.sync, r.finished = nil, &s.Outcome
	return nil
}
