package webview

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/pce-operator/pce-operator/internal/tools/drawing"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// downFor is how long a node or link that has left the topology stays on the map.
const downFor = time.Hour

// networkMap is the topology as the page draws it.
type networkMap struct {
	Title string `json:"title"`
	// Layout changes whenever nodes have moved.
	Layout int       `json:"layout"`
	Nodes  []mapNode `json:"nodes"`
	Links  []mapLink `json:"links"`
}

type mapNode struct {
	topology.Node
	X         float64   `json:"x"`
	Y         float64   `json:"y"`
	DownSince time.Time `json:"downSince,omitzero"`
}

type mapLink struct {
	topology.Link
	// Key names the link across changes. Index is its place in the admin API's topology, or -1 if it is down.
	Key       string    `json:"key"`
	Index     int       `json:"index"`
	Booked    [2]uint64 `json:"booked"`
	DownSince time.Time `json:"downSince,omitzero"`
}

// mapMemory remembers the last map. A failed link simply leaves the TED, so the view
// needs the last map to show the link as down, and to keep the nodes in their places.
type mapMemory struct {
	title string
	mu    sync.Mutex
	last  networkMap
	// laidOutLinks is how many links the layout was made for.
	laidOutLinks int
}

func (m *mapMemory) refresh(ctx context.Context, cluster *upstream) (networkMap, error) {
	// The lock keeps an older answer from overtaking a newer one.
	m.mu.Lock()
	defer m.mu.Unlock()
	var n admin.Network
	err := cluster.get(ctx, "/v1/topology", "", &n)
	if failure, ok := errors.AsType[*admin.Error](err); ok && failure.Status == http.StatusNotFound {
		// Having no topology says nothing about the links.
		return networkMap{Title: m.title, Nodes: []mapNode{}, Links: []mapLink{}}, nil
	} else if err != nil {
		return networkMap{}, err
	}
	m.update(n, time.Now())
	return m.last, nil
}

func (m *mapMemory) update(n admin.Network, now time.Time) {
	next := networkMap{Title: m.title, Layout: m.last.Layout}
	moved := next.addNodes(n.Nodes, m.last.Nodes, now)
	next.addLinks(n, m.last.Links, now)
	// A few new links are not worth moving every node for.
	if moved || 10*len(next.Links) > 11*m.laidOutLinks {
		next.layOut()
		m.laidOutLinks = len(next.Links)
	}
	m.last = next
}

// downSince returns when an absent node or link left the topology, and whether it is still shown.
func downSince(since, now time.Time) (time.Time, bool) {
	if since.IsZero() {
		since = now
	}
	return since, now.Sub(since) < downFor
}

// addNodes reports whether a node is new, or has a new position.
func (next *networkMap) addNodes(nodes []topology.Node, earlier []mapNode, now time.Time) (moved bool) {
	absent := make(map[string]mapNode, len(earlier))
	for _, node := range earlier {
		absent[node.Name] = node
	}
	next.Nodes = make([]mapNode, 0, len(nodes))
	for _, node := range nodes {
		before, known := absent[node.Name]
		delete(absent, node.Name)
		next.Nodes = append(next.Nodes, mapNode{Node: node, X: before.X, Y: before.Y})
		moved = moved || !known || before.Position != node.Position
	}
	for _, node := range earlier {
		if _, show := absent[node.Name]; show {
			if node.DownSince, show = downSince(node.DownSince, now); show {
				next.Nodes = append(next.Nodes, node)
			}
		}
	}
	return moved
}

func (next *networkMap) addLinks(n admin.Network, earlier []mapLink, now time.Time) {
	present, repeats := make(map[string]bool, len(n.Links)), map[string]int{}
	next.Links = make([]mapLink, 0, len(n.Links))
	for i, link := range n.Links[:min(len(n.Links), len(n.Booked))] {
		ends := []string{endOf(link.A, link.AAddress), endOf(link.B, link.BAddress)}
		key := slices.Min(ends) + "," + slices.Max(ends)
		if repeats[key]++; repeats[key] > 1 {
			key = fmt.Sprintf("%s,%d", key, repeats[key])
		}
		present[key], next.Links = true, append(next.Links, mapLink{Link: link, Key: key, Index: i, Booked: n.Booked[i]})
	}
	for _, link := range earlier {
		if since, show := downSince(link.DownSince, now); show && !present[link.Key] {
			next.Links = append(next.Links, mapLink{Link: link.Link, Key: link.Key, Index: -1, DownSince: since})
		}
	}
}

func endOf(node string, address netip.Addr) string {
	if address.IsValid() {
		return node + "@" + address.String()
	}
	return node
}

func (next *networkMap) layOut() {
	var t topology.Topology
	for _, node := range next.Nodes {
		t.Nodes = append(t.Nodes, node.Node)
	}
	for _, link := range next.Links {
		t.Links = append(t.Links, link.Link)
	}
	for i, p := range drawing.Layout(&t) {
		next.Nodes[i].X, next.Nodes[i].Y = math.Round(p.X*1e3)/1e3, math.Round(p.Y*1e3)/1e3
	}
	next.Layout++
}
