package control

import (
	"crypto/sha256"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// A PCECC LSP's head end publishes a circuit. The tail end's owner sends that
// router its in label and publishes it; each router before it follows once its
// successor has. So labels go egress first, and a router that is away holds up
// only those upstream. When the head end has its own, a PCUpd moves the traffic,
// and only after that is reported does the old circuit go.

func (c *Controller) circuitFor(i *intent, wanted route) (store.Circuit, bool) {
	nextHops := c.nextHops(wanted)
	for _, circuit := range i.Circuits {
		if circuit.PLSPID == i.plspID && slices.Equal(circuit.NextHops, nextHops) && slices.Equal(circuit.Nodes, i.Nodes) {
			return circuit, true
		}
	}
	return store.Circuit{NextHops: nextHops}, false
}

func (c *Controller) nextHops(r route) (addresses []netip.Addr) {
	for _, share := range r.walk.Shares {
		_, remote := c.net.Graph.Addresses(share.Arc)
		addresses = append(addresses, remote)
	}
	return addresses
}

// layCircuit makes sure that there is a circuit for a route, beside the one in
// use. It returns the node that its labels wait for, or "" if they are all there.
func (c *Controller) layCircuit(i *intent, ends *pcep.EndPoints, wanted route, r report) (circuit store.Circuit, waitsFor string) {
	circuit, ok := c.circuitFor(i, wanted)
	if !ok {
		var inUse []store.Circuit
		lspID := r.lspID()
		for _, old := range i.Circuits {
			if old.PLSPID == i.plspID && int16(old.LSPID-lspID) > 0 {
				lspID = old.LSPID
			}
			// One that has all its labels may have been switched to, with the report on its way.
			if old.PLSPID == i.plspID && (old.LSPID == r.lspID() || c.labels.sent[old.Serial].Out != 0) {
				inUse = append(inUse, old)
			}
		}
		// With no circuit on record, as after a wipe, the path that carries traffic keeps its LSP-ID.
		if len(i.Circuits) > 0 || lspID == 0 || !sameRoute(wanted.hops, r.hops) {
			lspID = max(1, lspID+1)
		}
		circuit.Sender, circuit.Endpoint, circuit.PLSPID, circuit.LSPID, circuit.Nodes = ends.Source, ends.Destination, i.plspID, lspID, i.Nodes
		hash := sha256.Sum256(fmt.Append(nil, ends.Source, i.plspID, lspID, circuit.Nodes, circuit.NextHops))
		circuit.Serial = be.Uint64(hash[:])
		inUse = append(inUse, circuit)
		i.Circuits = inUse
	}
	if c.labels.sent[circuit.Serial].Out != 0 {
		return circuit, ""
	}
	published := c.ledger.currentCircuits().labels
	for _, node := range slices.Backward(circuit.Nodes[1:]) {
		if published[node][circuit.Serial].In == 0 {
			return circuit, node
		}
	}
	return circuit, c.nodeName
}

// circuitIsUp reports whether the router uses the wanted route's labels, and if so lets go of all others.
func (c *Controller) circuitIsUp(i *intent, wanted route, r report) bool {
	circuit, ok := c.circuitFor(i, wanted)
	if state := r.Flags.Operational(); !ok || c.labels.sent[circuit.Serial].Out == 0 || state != pcep.OperUp && state != pcep.OperActive {
		return false
	}
	// A router that numbers its paths itself shows by its answer that it has switched.
	if answer := pcep.First[*pcep.SRP](r.objects); answer != nil && answer.ID == i.srpID && i.askedCircuit == circuit.Serial && r.lspID() != circuit.LSPID {
		circuit.UsedAs = new(r.lspID())
	}
	if r.lspID() != circuit.LSPID && (circuit.UsedAs == nil || *circuit.UsedAs != r.lspID()) {
		return false
	}
	i.Circuits = []store.Circuit{circuit}
	return true
}
