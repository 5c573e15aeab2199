package database_test

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/bgpls"
)

// FuzzMerge adds any NLRIs to a network. Nothing may crash, and the TED must not depend on the order of events.
func FuzzMerge(f *testing.F) {
	network := slices.Concat(triangle, level2.lan(level2.id(1)+"\x01", 1, 2, 4), []route{level2.prefix(1, "192.0.2.1/32", index(1))})
	for _, r := range network {
		f.Add(r.Bytes(), r.attribute.Bytes())
	}
	f.Fuzz(func(t *testing.T, nlris, attribute []byte) {
		if len(nlris)+len(attribute) > 60_000 {
			return
		}
		w := newWorld(t)
		w.Declare(declared())
		w.dump("b", network...)
		s := w.dump("a", triangle...)
		s.Send(bgpls.Announce(attribute, nlris))
		w.Run(200 * time.Millisecond)
		if got, fresh := w.peer.TED, w.Start().TED; !reflect.DeepEqual(got.Topology(), fresh.Topology()) {
			t.Fatalf("one instance has %+v, and another %+v", got.Topology(), fresh.Topology())
		}
	})
}
