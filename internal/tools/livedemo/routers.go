package livedemo

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/pcc"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

const (
	maxRouters = 60
	lspsEach   = 16
	// gigabit is in PCEP's bytes a second.
	gigabit = 125e6
)

// Router is an emulated head end.
type Router struct {
	*pcc.Router
	Name string
	// relayed routers lack RFC 8232, and connect to the relay.
	relayed bool
}

// newRouters gives nodes a router with delegated LSPs that have no path yet.
func newRouters(t *topology.Topology) (routers []*Router, err error) {
	random := rand.New(rand.NewPCG(2, 2))
	count := min(len(t.Nodes), maxRouters)
	for i := range count {
		from := i * len(t.Nodes) / count
		node, relayed := t.Nodes[from], i%3 == 2
		config := pcc.Config{SpeakerEntityID: node.Name, MaxBackoff: 2 * time.Second}
		if relayed {
			config.Capabilities = pcc.RFC8231
		}
		r := &Router{pcc.New(config), node.Name, relayed}
		for plspID := uint32(1); plspID <= lspsEach && err == nil; plspID++ {
			to := t.Nodes[(from+1+random.IntN(len(t.Nodes)-1))%len(t.Nodes)]
			err = r.Set(pcc.LSP{
				PLSPID: plspID, Name: fmt.Sprintf("%s-%s-%d", shortName(node.Name), shortName(to.Name), plspID), LSPID: 1, Source: node.RouterID, Destination: to.RouterID,
				SetupType: pcep.SetupSR, Delegated: true,
				Attributes: []pcep.Object{{Body: &pcep.Bandwidth{BytesPerSecond: gigabit * float32(1+random.IntN(8))}}},
			})
		}
		routers = append(routers, r)
	}
	return routers, err
}

// shortName shortens a city's name.
func shortName(name string) string {
	if strings.ContainsAny(name, "0123456789") {
		return name
	}
	return name[:3]
}

// resize changes the bandwidth of a router's first LSP, so that its next sync has something to send.
func (r *Router) resize() error {
	paths := r.Paths(1)
	lsp := paths[len(paths)-1]
	gigabits := int(pcep.First[*pcep.Bandwidth](lsp.Attributes).BytesPerSecond / gigabit)
	lsp.Attributes = []pcep.Object{{Body: &pcep.Bandwidth{BytesPerSecond: gigabit * float32(1+gigabits%2)}}}
	return r.Set(lsp)
}
