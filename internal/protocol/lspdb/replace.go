package lspdb

import "github.com/pce-operator/pce-operator/pcepd/pcep"

// Replace makes the reports of one PLSP-ID all that the table has of it. They inherit nothing.
func (t *Table) Replace(reports []pcep.Report, maxTunnels int) (err error) {
	var after Tunnel
	for i := range reports {
		if after, err = after.with(&reports[i], after, false, nil); err != nil {
			return err
		}
	}
	before := t.Get(reports[0].PLSPID)
	if err := t.size().check(before, after, maxTunnels); err != nil {
		return err
	}
	if before != nil || after != nil {
		t.set(reports[0].PLSPID, before, after, t.Len())
	}
	return nil
}
