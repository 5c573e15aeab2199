package network

import (
	"testing"

	"github.com/pce-operator/pce-operator/internal/ted"
)

// RFC 8664 section 5.1.
func TestMSDIsTheLowerOfTheOpensAndTheIGPs(t *testing.T) {
	for _, c := range []struct {
		open Capabilities
		igp  uint8
		want int
	}{{Capabilities{msd: 10}, 0, 10}, {Capabilities{msd: 10}, 6, 6}, {Capabilities{msd: 4}, 6, 4}, {Capabilities{}, 6, 6}, {Capabilities{}, 0, 0}} {
		graph := ted.NewGraph(1, []ted.Node{{ID: 1, Name: "a", MSD: c.igp}}, nil)
		if got := (Router{Network: &Network{TED: (*TED)(nil).Next(graph)}, Capabilities: c.open}).maxLabels(); got != c.want {
			t.Errorf("%d in the Open and %d in the IGP give %d, want %d", c.open.msd, c.igp, got, c.want)
		}
	}
}
