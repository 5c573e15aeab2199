package pki

import (
	"bytes"
	"crypto/x509"
	"testing"
	"time"
)

var (
	start = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	hosts = []string{"*.etcd.example"}
)

func authorityAt(t *testing.T, current Pair, now time.Time) *Authority {
	t.Helper()
	a, err := KeepAuthority(current, "ca", now)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func leafAt(t *testing.T, a *Authority, current Pair, now time.Time) Pair {
	t.Helper()
	leaf, err := a.Keep(current, "server", hosts, now)
	if err != nil {
		t.Fatal(err)
	}
	return leaf
}

func verify(leaf Pair, trusted *Authority, now time.Time) error {
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(trusted.Cert)
	cert, _ := leaf.parse()
	_, err := cert.Verify(x509.VerifyOptions{Roots: roots, DNSName: "a.etcd.example", CurrentTime: now})
	return err
}

// During a renewal, pods hold every mix of old and new.
func TestThirtyYearsOfRenewalsNeverBreakTrust(t *testing.T) {
	ca := authorityAt(t, Pair{}, start)
	leaf := leafAt(t, ca, Pair{}, start)
	var caRenewals, leafRenewals int
	for now := start; now.Before(start.Add(30 * year)); now = now.Add(year / 12) {
		nextCA := authorityAt(t, ca.Pair, now)
		nextLeaf := leafAt(t, nextCA, leaf, now)
		for _, trusted := range []*Authority{ca, nextCA} {
			for _, presented := range []Pair{leaf, nextLeaf} {
				if err := verify(presented, trusted, now); err != nil || trusted.KeyID() != ca.KeyID() {
					t.Fatalf("at %s: %v", now, err)
				}
			}
		}
		if !bytes.Equal(ca.Cert, nextCA.Cert) {
			caRenewals++
		}
		if !bytes.Equal(leaf.Cert, nextLeaf.Cert) {
			leafRenewals++
		}
		ca, leaf = nextCA, nextLeaf
	}
	if caRenewals != 4 || leafRenewals != 44 {
		t.Errorf("%d renewals of the CA and %d of the leaf, want 4 and 44", caRenewals, leafRenewals)
	}
}

func TestUnusablePairsAreReplaced(t *testing.T) {
	ca, other := authorityAt(t, Pair{}, start), authorityAt(t, Pair{}, start)
	good, foreign := leafAt(t, ca, Pair{}, start), leafAt(t, other, Pair{}, start)
	for name, pair := range map[string]Pair{
		"garbage":    {Cert: []byte("x"), Key: []byte("y")},
		"another CA": foreign,
		"wrong key":  {Cert: good.Cert, Key: foreign.Key},
	} {
		leaf := leafAt(t, ca, pair, start)
		if err := verify(leaf, ca, start); err != nil || bytes.Equal(leaf.Cert, pair.Cert) {
			t.Errorf("%s was kept: %v", name, err)
		}
		if replaced := authorityAt(t, pair, start); !replaced.cert.IsCA {
			t.Errorf("%s was taken for an authority", name)
		}
	}
}
