// Package pcecc makes the PCE a central controller (RFC 9050): it allocates the
// labels of PCECC LSPs, and keeps each router's label database.
//
// An LSP's head end publishes a path in its plan. The tail end's owner sends that
// router its in label and publishes it; each router before it follows once its
// successor has. So labels go egress first, and a router that is away holds up
// only those upstream. When the head end has its own, a PCUpd moves the traffic,
// and only after that is reported does the old path go.
package pcecc

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// View is the labels that routers have, as one head end knows them. It never changes.
type View struct {
	// Sent is what the head end itself has been sent, by store.PCECCPath.Serial.
	Sent      map[uint64]store.HopLabels
	Published *Published
}

// LSP is an intent's PCECC LSP, and the route that it should take.
type LSP struct {
	View
	Network *te.Network
	// Record has the route's Nodes. Its PCECCPaths are replaced, never changed in place.
	Record   *store.Intent
	Ends     *pcep.EndPoints
	Reported *lspstate.Path
	Route    te.Route
}

// Prepare makes sure that the record has a path for the route, beside the one in
// use. It also returns the node that its labels wait for, or "" if they are all there.
func (l LSP) Prepare(onRoute bool) (path store.PCECCPath, waitsFor string) {
	for _, share := range l.Route.Shares {
		_, remote := l.Network.Addresses(share.Link)
		path.NextHops = append(path.NextHops, remote)
	}
	r := l.Record
	if i := slices.IndexFunc(r.PCECCPaths, func(p store.PCECCPath) bool {
		return p.PLSPID == r.PLSPID && slices.Equal(p.NextHops, path.NextHops) && slices.Equal(p.Nodes, r.Nodes)
	}); i >= 0 {
		path = r.PCECCPaths[i]
	} else {
		path = l.add(path.NextHops, onRoute)
	}
	if l.Sent[path.Serial].Out != 0 {
		return path, ""
	}
	for _, node := range slices.Backward(path.Nodes[1:]) {
		if l.Published.labels[node][path.Serial].In == 0 {
			return path, node
		}
	}
	return path, path.Nodes[0]
}

func (l LSP) add(nextHops []netip.Addr, onRoute bool) store.PCECCPath {
	var inUse []store.PCECCPath
	r, lspID := l.Record, l.Reported.LSPID
	for _, old := range r.PCECCPaths {
		if old.PLSPID == r.PLSPID && int16(old.LSPID-lspID) > 0 {
			lspID = old.LSPID
		}
		// One that has all its labels may have been switched to, with the report on its way.
		if old.PLSPID == r.PLSPID && (old.LSPID == l.Reported.LSPID || l.Sent[old.Serial].Out != 0) {
			inUse = append(inUse, old)
		}
	}
	// With no path on record, as after a wipe, the one that carries traffic keeps its LSP-ID.
	if len(r.PCECCPaths) > 0 || lspID == 0 || !onRoute {
		lspID = max(1, lspID+1)
	}
	path := store.PCECCPath{Sender: l.Ends.Source, Endpoint: l.Ends.Destination, PLSPID: r.PLSPID, LSPID: lspID, Nodes: r.Nodes, NextHops: nextHops}
	hash := sha256.Sum256(fmt.Append(nil, path.Sender, path.PLSPID, lspID, path.Nodes, nextHops))
	path.Serial = binary.BigEndian.Uint64(hash[:])
	inUse = append(inUse, path)
	r.PCECCPaths = inUse
	return path
}

// Switched reports whether the router uses a path's labels, and if so drops all
// others from the record. Answered means that the report answers the PCUpd for that path.
func (l LSP) Switched(path store.PCECCPath, answered bool) bool {
	lspID := l.Reported.LSPID
	if state := l.Reported.State; l.Sent[path.Serial].Out == 0 || state != pcep.OperUp && state != pcep.OperActive {
		return false
	}
	// A router that numbers its paths itself shows by its answer that it has switched.
	if answered && lspID != path.LSPID {
		path.UsedAs = &lspID
	}
	if lspID != path.LSPID && (path.UsedAs == nil || *path.UsedAs != lspID) {
		return false
	}
	l.Record.PCECCPaths = []store.PCECCPath{path}
	return true
}
