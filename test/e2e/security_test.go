//go:build e2e

package e2e

import (
	"slices"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

// awaitRefusal waits until the cluster's status has a refusal from address, and stops the routers.
func (r *routers) awaitRefusal(what, address, reason string) {
	r.c.t.Helper()
	eventually(r.c.t, what+" is refused, and the status says why", func() error {
		refusals := get[v1alpha1.PCECluster](r.c, "core").Status.Refusals
		return expect(slices.ContainsFunc(refusals, func(f v1alpha1.Refusal) bool {
			return f.Address == address && strings.Contains(f.Reason, reason)
		}), "%+v", refusals)
	})
	r.stop()
	if totals := r.Totals(); totals.Sessions != 0 {
		r.c.t.Errorf("%s had a session: %+v", what, totals)
	}
}

func TestPCEPS(t *testing.T) {
	t.Parallel()
	const server = "pce.example.net"
	ours, foreign := newAuthority(t), newAuthority(t)
	c := newNamespace(t)
	c.apply(resource("PCECluster", "core", smallEtcd, "replicas: 1", "tls: {secretName: pceps}"),
		peer("pe1", "speakerEntityID: pe1", "authentication: {certificateName: pe1.example.net}"))
	eventually(t, "the status names the missing Secret", func() error { return c.hasReason("Accepted", "SecretNotFound") })
	c.putSecret("pceps", issue(t, ours, server))
	c.awaitRest()
	with := func(secret map[string][]byte) pcc.Config { return pcc.Config{TLS: clientTLS(t, secret, server)} }

	pe1 := c.connect(one("pe", with(issue(t, ours, "pe1.example.net"))))
	pe1.awaitEqual()
	pe1.awaitStatus("the session uses TLS", func(s v1alpha1.PCCPeerStatus) bool { return s.TLS })
	// With pe1 away, only its certificate's name stands between an impostor and its LSPs.
	pe1.stop()
	pe1.awaitStatus("pe1 is down", func(s v1alpha1.PCCPeerStatus) bool { return s.Session == "Down" })
	before, err := c.stored("pe1")
	must(t, err)

	forged := issue(t, foreign, "pe1.example.net")
	forged["ca.crt"] = ours.Cert
	other := with(issue(t, ours, "pe2.example.net"))
	wrongCertificate := c.connectTo(c.address(), "192.0.2.21", one("pe", with(forged)))
	borrowedID := c.connectTo(c.address(), "192.0.2.22", one("pe", other))
	undeclared := c.connectTo(c.address(), "192.0.2.23", one("stranger", other))
	plain := c.connectTo(c.address(), "192.0.2.24", one("pe", pcc.Config{}))
	wrongCertificate.awaitRefusal("a certificate of another CA", "192.0.2.21", "certificate")
	borrowedID.awaitRefusal("a borrowed SPEAKER-ENTITY-ID", "192.0.2.22", "pe1.example.net")
	undeclared.awaitRefusal("an undeclared router", "192.0.2.23", "no PCCPeer declares")
	plain.awaitRefusal("a router without TLS", "192.0.2.24", "TLS")
	after, err := c.stored("pe1")
	must(t, err)
	if after.Epoch != before.Epoch || after.DBVersion != before.DBVersion || after.LSPCount != before.LSPCount {
		t.Errorf("refused routers changed pe1's state from %+v to %+v", before, after)
	}
	if stranger, err := c.stored("stranger1"); err == nil {
		t.Errorf("an undeclared router left state: %+v", stranger)
	}

	processes := c.processes("pcepd")
	c.putSecret("pceps", issue(t, foreign, server))
	c.patch("admission: Any, tls: {mode: Optional}")
	renewed := c.connect(one("renewed", with(issue(t, foreign, "renewed.example.net"))))
	eventually(t, "new certificates are in use", func() error {
		c.refreshSecrets("pcepd")
		return expect(renewed.Totals().Synced == 1, "%+v", renewed.Totals())
	})
	renewed.awaitEqual()
	c.connect(one("plain", pcc.Config{})).awaitEqual()
	if !slices.Equal(processes, c.processes("pcepd")) {
		t.Error("new certificates or a new mode restarted a pod")
	}

	for _, pod := range append(c.pods("pcepd"), c.pods("etcd")...) {
		for _, volume := range pod.Spec.Volumes {
			if volume.Projected != nil {
				t.Errorf("%s has an API token, in %s", pod.Name, volume.Name)
			}
		}
	}
}
