package initiation_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	ct "github.com/pce-operator/pce-operator/pcepd/internal/control/controltest"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/initiation"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/placement"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

func TestNextStepFollowsFromTheReport(t *testing.T) {
	const made = pcep.LSPCreate | pcep.LSPDelegate
	for _, c := range []struct {
		flags    pcep.LSPFlags
		hops     []uint32
		deleting bool
		want     string
	}{
		{want: "Installing, PCInitiate for FirstPath"},
		{flags: made, hops: []uint32{16004}, want: "Installed"},
		{flags: made, hops: []uint32{16003, 16004}, want: "Installing, PCUpd for BetterPath"},
		{flags: pcep.LSPCreate, hops: []uint32{16004}, want: "Installing, PCInitiate for Orphan"},
		{flags: pcep.LSPDelegate, hops: []uint32{16004}, want: "Rejected"},
		{flags: made, hops: []uint32{16004}, deleting: true, want: "Deleting, PCInitiate for IntentDeleted"},
		{flags: pcep.LSPDelegate, hops: []uint32{16004}, deleting: true, want: "Deleted"},
	} {
		n := ct.Network(t, nil, ct.Square(), settings.Intent{Name: "gold", From: "a", To: "d", SetupType: pcep.SetupSR, Deleting: c.deleting})
		task := initiation.Task{Record: store.Intent{LSPName: n.IntentsFrom("a")[0]}}
		if c.hops != nil {
			task.Record.PLSPID, task.Tunnel = 9, ct.Report{PLSPID: 9, Name: task.Record.LSPName, Flags: c.flags, Hops: ct.Hops(c.hops...)}.Apply(t, &lspdb.Table{})
		}
		d := task.Decide(t.Context(), &placement.Batch{Now: time.Unix(1<<30, 0), Router: ct.Router(n), Improvements: 1})
		got := d.Intent.Phase
		if d.Step != nil {
			got += fmt.Sprintf(", %v for %s", d.Step.Message.Type, d.Step.Reason)
		}
		if got != c.want || d.Reason == "" {
			t.Errorf("%+v: %s, with reason %q", c, got, d.Reason)
		}
	}
}
