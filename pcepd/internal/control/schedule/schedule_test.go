package schedule_test

import (
	"slices"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/ted"
	ct "github.com/pce-operator/pce-operator/pcepd/internal/control/controltest"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/placement"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/schedule"
)

func take(s *schedule.Schedule) (plspIDs []uint32) {
	for _, entry := range s.Take(1000) {
		plspIDs = append(plspIDs, entry.PLSPID)
	}
	return plspIDs
}

func TestOnlyWhatAChangeAffectsIsQueuedAndBrokenPathsFirst(t *testing.T) {
	square, s := ct.Square(), schedule.New()
	whole := ct.Network(t, nil, square)
	for plspID, link := range []ted.LinkIndex{ct.AC, ct.BD, ct.CD} {
		s.Watch(s.Add(schedule.Key{PLSPID: uint32(plspID)}), placement.Watch{Links: []network.LinkDigest{network.DigestOf(whole.TED.Links[link].ID)}})
	}
	square.Links = slices.Delete(square.Links, 1, 2)
	cut := ct.Network(t, whole, square)
	s.TEDChanged(cut.TED.Since(whole.TED))
	if got := take(s); !slices.Equal(got, []uint32{1}) || s.Waiting() {
		t.Errorf("a lost link queues %v, and more: %v", got, s.Waiting())
	}
	// A session that missed the version without the link learns of both changes.
	s.TEDChanged(ct.Network(t, cut, ct.Square()).TED.Since(whole.TED))
	if first, then := take(s), take(s); !slices.Equal(first, []uint32{1}) || !slices.Equal(then, []uint32{0, 2}) {
		t.Errorf("a link that went and came back queues %v and then %v", first, then)
	}
}

func TestPacedEntriesReturnASecondsWorthAtATime(t *testing.T) {
	s, now := schedule.New(), time.Unix(1<<30, 0)
	s.Wake(now)
	for plspID := range uint32(schedule.ImprovementsPerSecond + 1) {
		s.Watch(s.Add(schedule.Key{PLSPID: plspID}), placement.Watch{Paced: true})
	}
	for _, want := range []int{schedule.ImprovementsPerSecond, 1} {
		if s.Wake(now.Add(time.Second - 1)); s.Waiting() {
			t.Fatal("queued within the second")
		}
		now = s.Deadline()
		if s.Wake(now); len(take(s)) != want {
			t.Fatalf("did not queue %d", want)
		}
	}
}

// A decision that is under way keeps its entry, while the router may give the PLSP-ID to another LSP.
func TestRemovedEntryIsNotItsSuccessor(t *testing.T) {
	s, key := schedule.New(), schedule.Key{PLSPID: 2}
	old, other := s.Add(key), s.Add(schedule.Key{PLSPID: 1})
	s.Enqueue(old, schedule.Reported)
	s.SetUpdate(old, placement.Update{Denied: true}, time.Time{})
	s.Remove(old)
	successor := s.Add(key)
	if s.Again(old); old.Current() || s.Waiting() || len(s.Outstanding()) > 0 {
		t.Error("a removed entry is still current, queued or outstanding")
	}
	if !slices.Equal(s.Entries(), []*schedule.Entry{other, successor}) || s.Get(key) != successor {
		t.Errorf("the entries are %v", s.Entries())
	}
}
