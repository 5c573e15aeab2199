package publish

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"k8s.io/apimachinery/pkg/util/validation"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

func TestNothingIsWrittenWithoutAChange(t *testing.T) {
	w := newWorld(t, 3)
	w.routers[0].LastError = &admin.PeerError{Message: "unreadable"}
	w.refusals = []admin.Refusal{{ID: "pe1", Address: "192.0.2.9", Reason: "a second session", Time: w.now.Add(time.Second)}}
	if first, second := w.round(10), w.round(10); len(first) != 3 || len(second) != 0 {
		t.Errorf("wrote %v, then %v", first, second)
	}
}

func TestSessionChangesOvertakeChurnAndNobodyStarves(t *testing.T) {
	const peers, budget = 2000, 100
	w := newWorld(t, peers)
	w.round(peers)
	churn := func() {
		for i := range w.routers {
			w.routers[i].LSPCount++
		}
	}
	written := map[string]bool{}
	for range peers / budget {
		churn()
		for _, name := range w.round(budget) {
			written[name] = true
		}
	}
	if len(written) != peers {
		t.Errorf("only %d PCCPeers had a turn", len(written))
	}

	churn()
	w.routers[1999].Session, w.routers[1998].Instance = admin.Down, "b"
	if got := w.round(2); !slices.Equal(got, []string{"pe1998", "pe1999"}) {
		t.Errorf("the first writes were for %v", got)
	}
}

func TestAFailoverTakesAboutOneWriteForEachRouter(t *testing.T) {
	// Each second a fifth of the routers lose their session, twice as many as can be written.
	const peers, seconds, budget = 200, 5, 20
	w := newWorld(t, peers)
	w.round(peers)
	writes := 0
	for second, wrote := 0, 1; wrote > 0; second++ {
		for i := range w.routers {
			switch i % seconds {
			case second:
				w.routers[i].Session = admin.Down
			case second - 1:
				w.routers[i].Session, w.routers[i].Instance = admin.Up, "b"
			}
		}
		wrote = len(w.roundAfter(time.Second, budget))
		writes += wrote
	}
	// Only the first second has nothing but ends of sessions to show.
	if writes != peers+budget || slices.ContainsFunc(w.peers, func(p v1alpha1.PCCPeer) bool { return p.Status.Instance != "b" }) {
		t.Errorf("%d writes, or a status still has the old instance", writes)
	}
}

func TestTheEndOfASessionShowsWhileOthersKeepMoving(t *testing.T) {
	w := newWorld(t, 2)
	w.round(2)
	w.routers[1].Session = admin.Down
	for second := range int(maxInterruptionWait/time.Second) + 1 {
		w.routers[0].Instance = fmt.Sprint(second)
		w.roundAfter(time.Second, 1)
	}
	if got := w.peers[1].Status.Session; got != "Down" {
		t.Errorf("after %v the session is shown %s", maxInterruptionWait, got)
	}
}

func TestDiscoveredPeersFollowTheirRouters(t *testing.T) {
	w := newWorld(t, 1)
	w.connect("PE 2", "192.0.2.2")
	w.connect("192.0.2.3", "192.0.2.3")
	if w.round(10); len(w.peers) != 1 {
		t.Fatalf("admission Declared made %+v", w.peers)
	}
	w.cluster.Spec.Admission = v1alpha1.AdmitAny
	w.round(10)
	w.round(10)
	if len(w.peers) != 3 || w.peers[1].Spec.SpeakerEntityID != "PE 2" || w.peers[2].Spec.Addresses[0] != "192.0.2.3" || w.peers[2].Status.Session != "Up" {
		t.Fatalf("admission Any made %+v", w.peers)
	}

	w.declare("mine", v1alpha1.PCCPeerSpec{SpeakerEntityID: "PE 2"})
	w.routers = w.routers[:2]
	if w.round(10); len(w.peers) != 2 || w.peers[1].Status.ID != "PE 2" {
		t.Errorf("after one was declared and one expired: %+v", w.peers)
	}
}

func TestDiscoveryIsBounded(t *testing.T) {
	w := newWorld(t, 0)
	w.cluster.Spec.Admission = v1alpha1.AdmitAny
	for i := range maxDiscovered + 10 {
		w.connect(fmt.Sprint("r", i), "192.0.2.1")
	}
	if w.round(2 * maxDiscovered); len(w.peers) != maxDiscovered || len(w.planner().undiscovered(w.peers)) != 0 {
		t.Errorf("%d PCCPeers, or room for more", len(w.peers))
	}
}

func TestDiscoveredNamesAreValidAndDistinct(t *testing.T) {
	taken := map[string]bool{}
	for _, id := range []string{"pe1", "PE1", "pe.1", "pe-1", "-", "../..", "id:%00", "2001:db8::", "東京", fmt.Sprintf("%0765d", 1), fmt.Sprintf("%0765d", 2)} {
		name := discoveredName("core", id)
		if faults := validation.IsDNS1123Subdomain(name); faults != nil || taken[name] {
			t.Errorf("%q gave %q: %v", id, name, faults)
		}
		taken[name] = true
	}
}
