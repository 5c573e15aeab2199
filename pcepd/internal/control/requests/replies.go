package requests

import (
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/placement"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

const (
	// ReplyTime is how long an answer's bandwidth stays reserved for an LSP to be reported.
	ReplyTime = 30 * time.Second
	// MaxReplies bounds one PCC's answers that have bandwidth reserved.
	MaxReplies = 4096
)

// Replies is the answers whose bandwidth is reserved, or two requests could both
// get the last of it. A request makes no LSP, so each lapses by itself.
type Replies struct {
	// List is oldest first.
	List []store.Reply
	// taken has the LSPs that have taken up a reply, while there are any.
	taken map[uint32]bool
}

// drop reports whether any reply matched.
func (rs *Replies) drop(matches func(store.Reply) bool) bool {
	before := len(rs.List)
	if rs.List = slices.DeleteFunc(rs.List, matches); len(rs.List) == 0 {
		rs.List, rs.taken = nil, nil
	}
	return len(rs.List) < before
}

// Replace drops the replies to earlier requests with the same IDs, and reports whether there were any.
func (rs *Replies) Replace(requests []*Request) bool {
	ids := make(map[uint32]bool, len(requests))
	for _, r := range requests {
		ids[r.RP.RequestID] = true
	}
	return rs.drop(func(r store.Reply) bool { return ids[r.RequestID] })
}

// Expire drops the replies that have lapsed, and reports whether there were any.
func (rs *Replies) Expire(now time.Time) bool {
	return rs.drop(func(r store.Reply) bool { return r.Promise.Until <= now.UnixMilli() })
}

// Deadline returns when the next reply lapses, or the zero time.
func (rs *Replies) Deadline() time.Time {
	if len(rs.List) == 0 {
		return time.Time{}
	}
	return time.UnixMilli(rs.List[0].Promise.Until)
}

// Reported drops the oldest reply whose path and bandwidth an LSP has newly taken, and reports
// whether there was one. WasOn says whether the LSP had a path before this report.
func (rs *Replies) Reported(lsp *lspstate.LSP, wasOn func([]pcep.Hop) bool) bool {
	path := lsp.Newest()
	if path == nil || path.Bandwidth() == 0 {
		return false
	}
	i := slices.IndexFunc(rs.List, func(r store.Reply) bool {
		return placement.SameBandwidth(r.Promise.Bits, path.Bandwidth()) && lspstate.SameRoute(lspstate.ParseRoute(r.Promise.Route), path.ERO)
	})
	if i < 0 || rs.taken[lsp.PLSPID] || wasOn(path.Route()) {
		return false
	}
	if rs.taken == nil {
		rs.taken = map[uint32]bool{}
	}
	rs.taken[lsp.PLSPID], rs.List = true, slices.Delete(rs.List, i, i+1)
	return true
}
