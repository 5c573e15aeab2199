package publish

import (
	"errors"
	"fmt"
	"testing"

	"github.com/pce-operator/pce-operator/pcepd/admin"
)

func TestOnlyADrainedMaintenanceSaysSo(t *testing.T) {
	blocked := admin.Maintenance{
		Phase: admin.DrainBlocked, Counts: map[admin.Fate]int{admin.Blocked: 1, admin.Moved: 7},
		LSPs: []admin.AffectedLSP{{Peer: "pe1", PLSPID: 3, Name: "gold", Fate: admin.Blocked, Message: "it is not delegated"}},
	}
	for _, c := range []struct {
		state     admin.Maintenance
		notStored error
		want      string
	}{
		{admin.Maintenance{Phase: admin.Drained}, nil, "True Drained 0 0 []"},
		{blocked, nil, "False Blocked 7 1 [{pe1 gold 3 Blocked it is not delegated}]"},
		{admin.Maintenance{Phase: admin.Ended}, nil, "False Ended 0 0 []"},
		{admin.Maintenance{}, nil, "False Pending 0 0 []"},
		{admin.Maintenance{Phase: admin.DrainPending}, errors.New("too large"), "False NotStored 0 0 []"},
	} {
		status, drained := describeMaintenance(c.state, c.notStored)
		if got := fmt.Sprintf("%s %s %d %d %v", drained.Status, drained.Reason, status.Moved, status.Blocked, status.LSPs); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
