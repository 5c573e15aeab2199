//go:build e2e

package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

func explicitPolicy(name string, color int) string {
	return fmt.Sprintf(`
segment-list %[1]s
 index 10 mpls label %[3]d
exit
policy color %[2]d endpoint 192.0.2.99
 name %[1]s
 candidate-path preference 100 name main explicit segment-list %[1]s
exit`, name, color, 16000+color)
}

func TestFRR(t *testing.T) {
	t.Parallel()
	const source = "192.0.2.10"
	c := newCluster(t, smallEtcd)
	c.apply(peer("frr", "addresses: ["+source+"]"))
	router := startFRR(t, source, c.address(), "")
	router.configure(explicitPolicy("gold", 1) + explicitPolicy("silver", 2))

	awaitPolicies := func(notOn string, want ...string) {
		t.Helper()
		eventually(t, "FRR's policies are in the database and its PCCPeer", func() error {
			api, err := c.admin()
			if err != nil {
				return err
			}
			lsps, err := api.LSPs(t.Context(), source)
			var names []string
			for _, lsp := range lsps {
				names = append(names, lsp.Name)
			}
			slices.Sort(names)
			s := get[v1alpha1.PCCPeer](c, "frr").Status
			return expect(slices.Equal(names, want) && s.Session == "Up" && s.Sync == "Synced" && int(s.LSPCount) == len(want) && s.Instance != notOn,
				"LSPs %v (error %v), status %+v", names, err, s)
		})
	}
	awaitPolicies("", "gold-main", "silver-main")

	victim := get[v1alpha1.PCCPeer](c, "frr").Status.Instance
	c.kill(victim)
	router.configure("no policy color 2 endpoint 192.0.2.99" + explicitPolicy("bronze", 3) + explicitPolicy("tin", 4))
	awaitPolicies(victim, "bronze-main", "gold-main", "tin-main")
	if session := router.show("sr-te pcep session"); !strings.Contains(session, "Session Status UP") {
		t.Errorf("pathd shows:\n%s", session)
	}
}

func TestFRRWithTCPMD5(t *testing.T) {
	t.Parallel()
	const source = "192.0.2.11"
	c := newCluster(t, smallEtcd, "replicas: 1", "admission: Any")
	c.putSecret("md5", map[string][]byte{"key": []byte("sesame")})
	c.apply(peer("frr", "addresses: ["+source+"]", "authentication: {md5KeySecretRef: {name: md5}}"))
	eventually(t, "behind a Service, a condition says that the key cannot work", func() error {
		return c.peerHasReason("frr", "Accepted", "MD5Unsupported")
	})
	unsigned := c.connectTo(c.address(), source, one("unsigned", pcc.Config{}))
	eventually(t, "and the address is refused, not let in unchecked", func() error { return c.peerHasReason("frr", "Ready", "Refused") })
	unsigned.stop()

	run(t, "kubectl", "label", "namespace", c.namespace, "--overwrite", "pod-security.kubernetes.io/enforce=privileged")
	c.patch("hostNetwork: true")
	c.awaitRest()
	unsigned = c.connectTo(nodeAddress, source, one("unsigned", pcc.Config{}))
	router := startFRR(t, source, nodeAddress, "tcp-md5-auth sesame")
	router.configure(explicitPolicy("gold", 1))
	eventually(t, "on the host's network, FRR connects with the key", func() error {
		s := get[v1alpha1.PCCPeer](c, "frr").Status
		return expect(s.Session == "Up" && s.Sync == "Synced" && s.LSPCount == 1 && s.ID == source, "%+v", s)
	})
	eventually(t, "and a router without it gets no connection", func() error {
		return expect(unsigned.failedDials.Load() > 0 && unsigned.Totals().Sessions == 0, "%+v", unsigned.Totals())
	})
	c.connectTo(nodeAddress, "192.0.2.12", one("keyless", pcc.Config{})).awaitSynced(1)
}
