package resolve

import (
	"fmt"
	"net/netip"
	"testing"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/settings"
)

var router = netip.MustParseAddr("192.0.2.1")

func peer(name string, age time.Duration, spec v1alpha1.PCCPeerSpec) v1alpha1.PCCPeer {
	created := metav1.NewTime(time.Unix(1e9, 0).Add(-age))
	return v1alpha1.PCCPeer{ObjectMeta: metav1.ObjectMeta{Name: name, CreationTimestamp: created, Generation: 1}, Spec: spec}
}

func wantProblem(t *testing.T, result Result, name, reason string) {
	t.Helper()
	if got := result.PeerProblems[name]; len(got) != 1 || got[0].Reason != reason || len(result.PeerProblems) != 1 {
		t.Errorf("problems %v, want only %s for %s", result.PeerProblems, reason, name)
	}
}

func TestOldestClaimWins(t *testing.T) {
	for name, specs := range map[string][2]v1alpha1.PCCPeerSpec{
		"identifier": {{SpeakerEntityID: "pe1"}, {SpeakerEntityID: "id:%70e1", Addresses: []string{"198.51.100.1"}}},
		"prefix":     {{Addresses: []string{"192.0.2.0/28"}}, {Addresses: []string{"192.0.2.9/28"}}},
	} {
		result := Resolve(Input{Peers: []v1alpha1.PCCPeer{peer("a-new", 0, specs[1]), peer("b-old", time.Hour, specs[0])}})
		wantProblem(t, result, "a-new", Conflict)
		if peers := result.Config.Peers; len(peers) != 1 || peers[0].Name != "b-old" {
			t.Errorf("%s: peers %+v", name, peers)
		}
	}
}

func TestUncheckableAuthenticationKeepsTheRouterOut(t *testing.T) {
	signed := v1alpha1.Authentication{MD5KeySecretRef: &v1alpha1.SecretKey{Name: "md5", Key: "key"}}
	secret := func(key string) map[string]map[string][]byte {
		return map[string]map[string][]byte{"md5": {"key": []byte(key)}}
	}
	for _, c := range []struct {
		reason string
		auth   v1alpha1.Authentication
		in     Input
	}{
		{MD5Unsupported, signed, Input{Secrets: secret("sesame"), Translated: true}},
		{InvalidMD5Key, signed, Input{}},
		{InvalidMD5Key, signed, Input{Secrets: secret("")}},
		{InvalidMD5Key, signed, Input{Secrets: secret("sesame\n")}},
		{InvalidMD5Key, signed, Input{Secrets: secret(string(make([]byte, 81)))}},
		{TLSDisabled, v1alpha1.Authentication{CertificateName: "pe1"}, Input{}},
	} {
		c.in.Cluster.Admission = v1alpha1.AdmitAny
		c.in.Peers = []v1alpha1.PCCPeer{peer("pe1", 0, v1alpha1.PCCPeerSpec{Addresses: []string{router.String()}, Authentication: c.auth})}
		result := Resolve(c.in)
		wantProblem(t, result, "pe1", c.reason)
		if _, err := settings.NewAdmission(result.Config).Match("pe1", router); err == nil || result.Config.Peers[0].MD5Key != nil {
			t.Errorf("%s: admitted, or a key is set: %+v", c.reason, result.Config.Peers)
		}
	}
}

func TestMissingPolicyFallsBack(t *testing.T) {
	result := Resolve(Input{
		Cluster: v1alpha1.PCEClusterSpec{SyncPolicy: "gone"},
		Peers:   []v1alpha1.PCCPeer{peer("pe1", 0, v1alpha1.PCCPeerSpec{SpeakerEntityID: "pe1", SyncPolicy: "gone"})},
	})
	wantProblem(t, result, "pe1", PolicyNotFound)
	matched, err := settings.NewAdmission(result.Config).Match("pe1", router)
	if err != nil || result.Config.PolicyOf(matched) != settings.Default().Policy || len(result.ClusterProblems) != 1 {
		t.Errorf("error %v, result %+v", err, result)
	}
}

func TestDiscoveredPeerDeclaresNothingUntilEdited(t *testing.T) {
	discovered := peer("seen", 0, v1alpha1.PCCPeerSpec{SpeakerEntityID: "pe1"})
	discovered.Labels = map[string]string{v1alpha1.DiscoveredLabel: "true"}
	for generation, want := range map[int64]int{1: 0, 2: 1} {
		discovered.Generation = generation
		if got := Resolve(Input{Peers: []v1alpha1.PCCPeer{discovered}}).Config.Peers; len(got) != want {
			t.Errorf("generation %d: peers %+v", generation, got)
		}
	}
}

func TestDeadTimerFollowsKeepalive(t *testing.T) {
	for keepalive, want := range map[int32]uint8{0: 0, 10: 40, 100: 255} {
		got := Resolve(Input{Cluster: v1alpha1.PCEClusterSpec{Timers: v1alpha1.Timers{KeepaliveSeconds: &keepalive}}}).Config
		if got.DeadTimer != want {
			t.Errorf("keepalive %d: dead timer %d, want %d", keepalive, got.DeadTimer, want)
		}
	}
}

// One such SyncPolicy, even one that nobody uses, must not stop every cluster of its namespace.
func TestAValueThatWasDroppedStopsNothing(t *testing.T) {
	result := Resolve(Input{
		Policies: make([]v1alpha1.SyncPolicy, 1),
		Feeds:    []v1alpha1.TopologyFeed{{Spec: v1alpha1.TopologyFeedSpec{Address: "192.0.2.250"}}},
		Peers:    []v1alpha1.PCCPeer{peer("pe1", 0, v1alpha1.PCCPeerSpec{SpeakerEntityID: "pe1"})},
	})
	if c := result.Config; len(c.Peers) != 1 || len(c.Feeds) != 1 {
		t.Errorf("got %+v", c)
	}
}

func TestAPCEWhoseKeyConflictsClaimsNoPrefix(t *testing.T) {
	signedWith := func(key string) v1alpha1.Authentication {
		return v1alpha1.Authentication{MD5KeySecretRef: &v1alpha1.SecretKey{Name: "md5", Key: key}}
	}
	pce := func(name string, sources ...string) v1alpha1.PCEPeer {
		spec := v1alpha1.PCEPeerSpec{SpeakerEntityID: name, SourceAddresses: sources, Authentication: signedWith(name)}
		return v1alpha1.PCEPeer{ObjectMeta: metav1.ObjectMeta{Name: name}, Spec: spec}
	}
	result := Resolve(Input{
		Secrets: map[string]map[string][]byte{"md5": {"pe1": []byte("1"), "east": []byte("2"), "west": []byte("3")}},
		Peers:   []v1alpha1.PCCPeer{peer("pe1", 0, v1alpha1.PCCPeerSpec{Addresses: []string{"192.0.2.1"}, Authentication: signedWith("pe1")})},
		PCEs:    []v1alpha1.PCEPeer{pce("east", "192.0.2.2", "192.0.2.1"), pce("west", "192.0.2.2")},
	})
	const want = "map[east:[{Conflict PCCPeer pe1 gives 192.0.2.1/32 another TCP-MD5 key; this PCE gets no session}]]"
	if got := fmt.Sprint(result.PCEProblems); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
