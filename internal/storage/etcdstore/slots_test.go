package etcdstore

import (
	"testing"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

func TestFreedSlotGoesStraightToTheNextWaiterOnlyIfThatIsTheClustersNext(t *testing.T) {
	for name, c := range map[string]struct {
		other  store.Queue
		limit  int
		shared bool
		want   bool
	}{
		"nobody else waits":          {store.Queue{Running: 1}, 2, true, true},
		"a lower priority waits":     {store.Queue{Running: 1, Waiting: []store.Ticket{{Priority: 1}}}, 2, true, true},
		"a higher priority waits":    {store.Queue{Running: 1, Waiting: []store.Ticket{{Priority: 9}}}, 2, true, false},
		"the limit is lower now":     {store.Queue{Running: 1}, 1, true, false},
		"the registration has ended": {store.Queue{Running: 1}, 2, false, false},
	} {
		s := NewSlots()
		s.SetLimit(2)
		s.Request(1, 20)
		s.Request(2, 4)
		next := s.Request(3, 5)
		starting, _ := s.plan([]store.Queue{c.other})
		s.grant(starting)
		s.limit, s.shared = c.limit, c.shared
		s.Release(1)
		started := false
		select {
		case <-next:
			started = true
		default:
		}
		if started != c.want || len(s.running) > 1 || len(s.running)+s.Waiting() != 2 {
			t.Errorf("%s: started: %v, with %d running and %d waiting", name, started, len(s.running), s.Waiting())
		}
	}
}
