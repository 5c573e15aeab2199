package etcdstore

import (
	"testing"

	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/testing/etcdtest"
)

func TestTheLeaseIsRenewedPastAFrozenMember(t *testing.T) {
	r := newRestorable(t)
	members := []*etcdtest.Proxy{etcdtest.NewProxy(t, r.proxy.URL), etcdtest.NewProxy(t, r.proxy.URL)}
	registration, err := r.newProcess(members[0].URL, members[1].URL).Register(t.Context(), store.Instance{Incarnation: 1})
	r.must(nil, err)
	members[0].Freeze()
	for range 12 { // each member has several turns
		r.must(nil, registration.renew(t.Context()))
	}
	r.must(r.client.Revoke(t.Context(), registration.lease))
	if registration.renew(t.Context()) == nil {
		t.Error("a revoked lease was renewed")
	}
}

func TestQuotaWarning(t *testing.T) {
	for version, warns := range map[string]bool{
		"3.4.40": true, "3.5.32": true, "3.5.33": false, "3.6.13": true, "3.6.14": false, "3.7.0-rc.1": true, "3.7.1": false, "3.8.0": false, "": false,
	} {
		if got := quotaWarning(version); (got != "") != warns {
			t.Errorf("%q: got %q", version, got)
		}
	}
	r := newRestorable(t)
	if status, err := r.memberStatus(t.Context(), 0); status.GetVersion() == "" || quotaWarning(status.GetVersion()) != "" {
		t.Errorf("the embedded etcd has the version %q, error %v", status.GetVersion(), err)
	}
}
