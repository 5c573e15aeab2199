package etcdstore

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/testing/etcdtest"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// randomRing has links that take about 1 kB each, however they are compressed.
func randomRing(links int) *topology.Topology {
	t, random := &topology.Topology{}, rand.New(rand.NewPCG(1, 1))
	for n := range links {
		t.Nodes = append(t.Nodes, topology.Node{Name: fmt.Sprint("n", n), RouterID: netip.AddrFrom4([4]byte{10, 0, byte(n >> 8), byte(n)})})
		t.Links = append(t.Links, topology.Link{A: fmt.Sprint("n", n), B: fmt.Sprint("n", (n+1)%links), IGPMetric: 10, TEMetric: 10})
		for range 250 {
			t.Links[n].SRLGs = append(t.Links[n].SRLGs, random.Uint32())
		}
	}
	return t
}

func TestTheDeclaredTopologyIsStoredApart(t *testing.T) {
	t.Parallel()
	ctx, cfg := t.Context(), settings.Default()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	client, err := Dial(Options{Endpoints: []string{etcdtest.Start(t)}})
	check(err)
	defer func() { _ = client.Close() }()
	s := New(client, "test")
	register := func(i store.Instance) {
		_, err := client.Put(ctx, s.Keys.Instance(1), string(store.Encode(i)))
		check(err)
	}
	// put returns the bytes that it wrote, and the topology that the first release would find.
	put := func() (written int, forLegacy *topology.Topology) {
		t.Helper()
		before, err := client.Get(ctx, s.Keys.Config())
		check(errors.Join(err, s.PutConfig(ctx, cfg)))
		all, err := client.Get(ctx, string(s.Keys), clientv3.WithPrefix())
		check(err)
		for _, kv := range all.Kvs {
			if kv.ModRevision > before.Header.Revision {
				written += len(kv.Key) + len(kv.Value)
			}
			if string(kv.Key) == s.Keys.Config() {
				stored, _ := decodeConfig(kv.Value)
				forLegacy = stored.Topology
			}
		}
		stored, err := s.Config(ctx)
		if check(err); !reflect.DeepEqual(stored.Topology, cfg.Topology) {
			t.Fatal("the topology does not read back as it was written")
		}
		return written, forLegacy
	}

	register(store.Instance{Name: "old"})
	for _, links := range []int{3, 4} {
		cfg.Topology = randomRing(links)
		if _, copied := put(); !reflect.DeepEqual(copied, cfg.Topology) {
			t.Fatal("an instance of the first release does not find the topology")
		}
	}
	cfg.Topology = randomRing(1500)
	if err := s.PutConfig(ctx, cfg); !errors.Is(err, ErrConfigTooLarge) || !strings.Contains(err.Error(), "instance old") {
		t.Fatalf("a topology that the first release cannot be given: %v", err)
	}

	register(store.Instance{Name: "new", Features: store.FeatureTED})
	if written, copied := put(); written < store.MaxValue || copied != nil {
		t.Fatalf("the large topology took %d bytes", written)
	}
	if written, _ := put(); written != 0 {
		t.Errorf("no change wrote %d bytes", written)
	}
	cfg.Topology.Links = slices.Delete(cfg.Topology.Links, 700, 701)
	if written, _ := put(); written > 2000 {
		t.Errorf("one link's change wrote %d bytes", written)
	}

	cfg.Topology = randomRing(3)
	put()
	check(s.CopyTopologyToConfig(ctx))
	if written, copied := put(); written != 0 || !reflect.DeepEqual(copied, cfg.Topology) {
		t.Errorf("after a rollback the first release finds %v, and the operator wrote %d bytes", copied, written)
	}
	cfg.Topology = nil
	put()
}
