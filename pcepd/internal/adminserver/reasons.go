package adminserver

import (
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// reasonsOf returns the reasons in a stored plan, of delegated LSPs and of intents, by PLSP-ID.
func reasonsOf(value []byte) map[uint32]store.LSPReasons {
	plan, _ := store.Decode[store.Plan](value)
	reasons := store.DecodeReasons(plan.Reasons)
	if reasons == nil {
		reasons = map[uint32]store.LSPReasons{}
	}
	for _, intent := range plan.Intents {
		reasons[intent.PLSPID] = store.LSPReasons{Reasons: intent.Reasons, NameSum: store.NameSum([]byte(intent.LSPName))}
	}
	return reasons
}

// control returns why an LSP is where it is, or nil if that is the router's business or another PCE's.
func (s *sortedSnapshot) control(lsp *admin.LSP) *admin.Control {
	r, ok := s.reasons()[lsp.PLSPID]
	switch {
	case ok && r.State != "" && r.NameSum == store.NameSum(lspstate.Name(s.Table.Get(lsp.PLSPID))):
		return etcdstore.ControlOf(r.Reasons)
	case lsp.Delegated && s.via == "":
		return &admin.Control{State: admin.StatePending}
	}
	return nil
}
