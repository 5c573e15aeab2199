package peer

import (
	"testing"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

func (p *conn) isPacked(want bool) *conn {
	p.t.Helper()
	if p.m.table.IsPacked() != want {
		p.t.Fatalf("packed: %v, want %v", !want, want)
	}
	return p
}

func TestLSPsArePackedAfterASyncAndWhenQuiet(t *testing.T) {
	seeded(t).session("US", 42, "Open USITDF DBv=42").wait(commitInterval).isPacked(true).
		report(lsp(2, 0, 43, 9)).isPacked(false).holds("DBv=43 lsp1:1 lsp2:9 lsp3:3").
		wait(verifyInterval).isPacked(true).
		report(lsp(3, 0, 44, 8)).holds("DBv=44 lsp1:1 lsp2:9 lsp3:8")
}

func TestLSPsThatCannotBeUnpackedEndTheSessionAndItsVersion(t *testing.T) {
	c := seeded(t)
	head := c.head()
	head.PassiveBytes++
	c.etcd[keys.Head("pe1")] = store.Encode(head)
	p := c.session("US", 42, "Open USITDF DBv=42").report(lsp(2, 0, 43, 9))
	if !p.hungUp || !p.m.Finished() || c.head().Version != 0 {
		t.Errorf("hung up: %v; finished: %v; stored: %s", p.hungUp, p.m.Finished(), c.stored())
	}
}
