package store_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
)

func TestStateSyncFormat1OpensWhole(t *testing.T) {
	etcd := golden(t, "statesync1")
	values := etcd.Under(keys.Sent("west/1"))
	for key, value := range etcd.Under(string(keys.Via("west/1"))) {
		values[key] = value
	}
	stored, err := keys.ReadPCE("west/1", etcd[keys.PCE("west/1")], values, store.DefaultLayout)
	if err != nil || stored.Damage != nil {
		t.Fatal(err, stored)
	}
	var text strings.Builder
	r := stored.Writer.Stored()
	fmt.Fprintf(&text, "received %d, with %d LSPs; history %+v\n", r.Received, r.LSPs, r.Sent.History)
	fmt.Fprintf(&text, "up %v on %s; priorities %d and %d; %v sync of %d\n", r.Up, r.Instance, r.Priority, r.LocalPriority, r.LastSync.Mode, r.LastSync.Reports)
	for _, c := range stored.Index.Since(0) {
		fmt.Fprintf(&text, "sent %+v\n", c)
	}
	router := stored.Copy.Routers["pe/2"]
	lsp := describe.Tunnel(1, router.Table.Get(1))
	fmt.Fprintf(&text, "pe/2 is live: %v, at %v, with %s over %v\n", router.Status.Live, router.Status.Address, lsp.Name, lsp.Hops)
	pceptest.Transcript(t, "testdata/statesync1.txt", text.String())

	// Invariant 14: what a router's session reads has none of it.
	if own := etcd.Load(keys, "pe/2"); own.Known() || etcd.Load(keys.Via("west/1"), "pe/2").Head.Version != 0 {
		t.Errorf("the router would be offered %+v", own.Head)
	}
}

func TestFreshestSource(t *testing.T) {
	// From the freshest on.
	sources := []store.Source{
		{Live: true}, {Via: "north", Live: true}, {Via: "west", Live: true, Until: 9}, {Via: "west", Until: 1<<63 - 1}, {Until: 7}, {Via: "north", Until: 7}, {},
	}
	for i, a := range sources {
		for j, b := range sources {
			if a.Fresher(b) != (i < j) {
				t.Errorf("%+v is fresher than %+v: %v", a, b, a.Fresher(b))
			}
		}
	}
}
