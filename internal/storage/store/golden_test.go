package store_test

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/internal/protocol/labelsync"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/internal/testing/storetest"
)

// golden reads a copy of an etcd, with a key and its value in hex on each line.
// These files are what releases wrote. Add one for each format, and never change one.
func golden(t testing.TB, name string) storetest.Memory {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name + ".etcd")
	if err != nil {
		t.Fatal(err)
	}
	etcd := storetest.Memory{}
	for line := range strings.Lines(string(text)) {
		key, value, _ := strings.Cut(line, " ")
		etcd[key] = pceptest.Hex(value)
	}
	return etcd
}

func TestFormat1OpensWhole(t *testing.T) {
	etcd := golden(t, "format1")
	var text strings.Builder
	show := func(what string, value any, err error) {
		if err != nil {
			t.Errorf("%s: %v", what, err)
		}
		line, _ := json.Marshal(value)
		fmt.Fprintf(&text, "%s: %s\n", what, line)
	}
	cfg, err := store.Decode[settings.Config](etcd[keys.Config()])
	show("config", cfg, err)
	identity, err := store.Decode[string](etcd[keys.Identity()])
	show("identity", identity, err)
	snapshot := etcd.Load(keys, "pe/1")
	show("head", snapshot.Head, snapshot.Err)
	show("capabilities", snapshot.Head.PCC.Names(), nil)
	plan, err := store.Decode[store.Plan](snapshot.Plan)
	show("plan", plan, err)
	graph, err := ted.Declared(cfg.Topology)
	show("booked from pe1 to pe2", plan.Load[uint64(graph.Links[0].ID)], err)
	labels, err := store.Decode[labelsync.DB](snapshot.Labels)
	show("labels", labels, err)
	for _, plspID := range snapshot.Table.PLSPIDs() {
		show("lsp", describe.Tunnel(plspID, snapshot.Table.Get(plspID)), nil)
	}
	pceptest.Transcript(t, "testdata/format1.txt", text.String())
}
