package describe

import (
	"fmt"

	"github.com/pce-operator/pce-operator/internal/protocol/labelsync"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// Label describes an entry of a label database.
func Label(e labelsync.Entry) admin.Label {
	label := admin.Label{Kind: "Node", FEC: e.From.String(), In: e.In, Out: e.Out}
	switch e.Kind {
	case labelsync.Adjacency:
		label.Kind, label.FEC = "Adjacency", fmt.Sprintf("%v to %v", e.From, e.To)
	case labelsync.LSP:
		label.Kind, label.FEC = "LSP", fmt.Sprintf("%v to %v, PLSP-ID %d, LSP-ID %d", e.From, e.To, e.PLSPID, e.LSPID)
	default:
	}
	if e.NextHop.IsValid() {
		label.NextHop = e.NextHop.String()
	}
	return label
}
