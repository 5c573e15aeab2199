package etcdstore

import (
	"fmt"
	"slices"
	"testing"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

func TestTransactionsShareAGuardOnlyInOneCommit(t *testing.T) {
	r := newRestorable(t)
	s := r.Store
	booking := func(pcc int) *store.Txn {
		head, guard := s.Keys.Head(fmt.Sprint("pe", pcc)), s.Keys.Booking()
		return &store.Txn{Key: head, Guard: guard, Ops: []store.Op{{Key: head, Value: []byte("booked")}, {Key: guard, Value: []byte(head)}}}
	}
	applied := func(txns ...*store.Txn) (which []bool) {
		results, err := s.CommitTogether(t.Context(), store.ShareGuard(txns))
		r.must(nil, err)
		for _, result := range results[:len(txns)] {
			which = append(which, result.Applied)
		}
		return which
	}
	var full []*store.Txn
	for pcc := range MaxBatch {
		full = append(full, booking(pcc))
	}
	full[0].Expect = []byte("fenced")
	if got := applied(full...); got[0] || slices.Contains(got[1:], false) {
		t.Errorf("applied: %v, want all but the one that is fenced", got)
	}
	if got := applied(booking(MaxBatch), booking(MaxBatch+1)); slices.Contains(got, true) {
		t.Errorf("applied on a guard that has changed: %v", got)
	}
	// After a timeout each writer sends its own transaction again, and must find that it went through.
	if result, err := s.Commit(t.Context(), full[1]); err != nil || result.Applied || string(result.Found) != "booked" {
		t.Errorf("a repeat gave %+v, %v", result, err)
	}
}
