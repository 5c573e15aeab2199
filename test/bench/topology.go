package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/netip"
	"sync"

	"github.com/pce-operator/pce-operator/internal/tools/process"
	"github.com/pce-operator/pce-operator/internal/tools/speaker"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// neighbour is a node, and its address on a link.
type neighbour struct {
	node    int
	address netip.Addr
}

// neighbours has those of each node of the network that the routers' LSPs lead over.
var neighbours = sync.OnceValue(func() [][]neighbour {
	t, number := network(nodes, links), map[string]int{}
	for i, node := range t.Nodes {
		number[node.Name] = 1 + i
	}
	all := make([][]neighbour, 1+nodes)
	for _, l := range t.Links {
		a, b := number[l.A], number[l.B]
		all[a], all[b] = append(all[a], neighbour{b, l.BAddress}), append(all[b], neighbour{a, l.AAddress})
	}
	return all
})

// randomPath returns two to four hops, and the node that they end at: node SIDs from anywhere, or else strict hops.
func randomPath(random *rand.Rand, from int, sr bool) (hops []pcep.Hop, at int) {
	at, before := 1+(from-1)%nodes, 0
	for want := 2 + random.IntN(3); len(hops) < want; {
		if sr {
			at = 1 + random.IntN(nodes)
			hops = append(hops, pcep.Hop{Subobject: pcep.SRLabel(uint32(firstSID + at))})
		} else if next := neighbours()[at][random.IntN(len(neighbours()[at]))]; next.node != before {
			at, before = next.node, at
			hops = append(hops, pcep.Hop{Subobject: pcep.PrefixHop{Prefix: netip.PrefixFrom(next.address, 32)}})
		}
	}
	return hops, at
}

// standby starts an instance that is ready for routers. With a topology it has that, and has counted the stored load.
func (r *rig) standby(ctx context.Context) (i *process.Instance, err error) {
	if !r.learns {
		return r.start(ctx)
	}
	if len(r.instances) > 0 {
		i, err = r.start(ctx)
	} else if s, errSpeaker := speaker.New(network(nodes, links)); errSpeaker != nil {
		return nil, errSpeaker
	} else {
		i, err = r.startFed(ctx, s)
	}
	if err == nil {
		i.Admin.HTTP = &http.Client{Timeout: patience}
		err = awaitLinks(ctx, i, links)
	}
	if err == nil {
		_, err = i.Admin.Network(ctx, "", 0)
	}
	return i, err
}

// checkLoad asks for link load, which the instance gives only once it has counted all that is committed.
func checkLoad(ctx context.Context, i *process.Instance, all routers) error {
	n, err := i.Admin.Network(ctx, "", 0)
	var total float64
	for _, booked := range n.Booked {
		total += float64(booked[0] + booked[1])
	}
	// An LSP has 50 Mbit/s on average, on three links or more.
	if least := float64(len(all)*all[0].lsps) * 150e6; err == nil && total < least {
		return fmt.Errorf("the links carry %g bit/s in all, and should carry more than %g", total, least)
	}
	return err
}
