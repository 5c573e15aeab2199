package server

import (
	"errors"
	"net/http/httptest"
	"testing"

	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/internal/testing/etcdtest"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/pcepd/internal/adminserver"
)

func TestWithoutEtcdOnlyAnInstanceWithSessionsIsReady(t *testing.T) {
	c := newCluster(t, nil)
	busy, idle := c.start("busy"), c.start("idle")
	stop := c.connect(fleet.New(fleet.Options{PCCs: 1, LSPs: 1, Router: quick}), busy)
	busy.cutOff()
	idle.cutOff()
	c.eventually(func() error {
		if busy.registered.Load() || idle.Ready() == nil {
			return errors.New("the outage has not been noticed")
		}
		return nil
	})
	c.must(busy.Ready())
	stop()
	c.eventually(func() error {
		if busy.Ready() == nil {
			return errors.New("it is ready with neither etcd nor a session")
		}
		return nil
	})
}

func TestARestoredVersionIsNotOfferedToARouterThatCountedUpToItAgain(t *testing.T) {
	c := newCluster(t, nil)
	proxy := etcdtest.NewProxy(t, c.endpoint)
	c.endpoint = proxy.URL
	api := httptest.NewServer(adminserver.New(etcdstore.New(c.dial(), "test"), &c.newest, "token"))
	defer api.Close()
	c.api.URL = api.URL
	pce := c.start("a")

	// Two lives of one router, with other LSPs at the same version.
	before, after := fleet.New(fleet.Options{PCCs: 1, LSPs: 5, Seed: 1, Router: quick}), fleet.New(fleet.Options{PCCs: 1, LSPs: 5, Seed: 2, Router: quick})
	c.connect(before, pce)()
	snapshot := etcdtest.Clone(t, c.client)
	c.connect(after, pce)()
	if a, b := before.Routers[0].Status().Version, after.Routers[0].Status().Version; a != b {
		t.Fatalf("the versions are %d and %d", a, b)
	}

	proxy.Redirect(snapshot)
	c.connect(after, pce)
	if totals := after.Totals(); totals.FullSyncs != 2 || totals.Skips != 0 {
		t.Errorf("the router has %+v, want a second full sync", totals)
	}
}
