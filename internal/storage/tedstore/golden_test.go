package tedstore_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/internal/storage/tedstore"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/internal/testing/storetest"
)

// testdata/format1.etcd is a stored TED, with a key and its value in hex on each line. Never change it.
func TestFormat1OpensWhole(t *testing.T) {
	data, err := os.ReadFile("testdata/format1.etcd")
	if err != nil {
		t.Fatal(err)
	}
	etcd := storetest.Memory{}
	for line := range strings.Lines(string(data)) {
		key, value, _ := strings.Cut(line, " ")
		etcd[key] = pceptest.Hex(value)
	}
	declared, err := load(keys.NewTable(tedstore.Declared), etcd).Topology()
	feed := load(keys.NewTable(tedstore.Feed("rr1")), etcd)
	if err != nil || feed.Err != nil {
		t.Fatal(err, feed.Err)
	}
	topology, _ := json.Marshal(declared)
	text := fmt.Sprintf("declared: %s\nstatus: %+v\ndomains: %+v\n", topology, feed.Head.Feed, feed.Head.Domains)
	for _, key := range slices.Sorted(maps.Keys(feed.Records)) {
		attribute, withdrawn := tedstore.ParseRoute(feed.Records[key])
		text += fmt.Sprintf("NLRI %x, attribute %x, withdrawn %v\n", key, attribute, withdrawn)
	}
	pceptest.Transcript(t, "testdata/format1.txt", text)
}
