package topofile

import (
	"fmt"
	"html"
	"math"
	"slices"
	"strings"

	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

const (
	canvas, margin = 1200.0, 80.0
	// maxNamed is the most nodes that are all drawn with their names.
	maxNamed = 160
)

// loadColours is for a link's busier direction, by the share that is booked.
var loadColours = []struct {
	below         float64
	colour, title string
}{{1e-9, "#b8bec6", "idle"}, {0.5, "#2e9e6b", "below 50%"}, {0.9, "#e0a100", "below 90%"}, {math.Inf(1), "#d1342f", "90% or more"}}

const traceColour = "#2f6fed"

// SVG draws a network with its load, and the traced LSP if there is one.
func SVG(n admin.Network) string {
	places, height := layOut(&n.Topology)
	var b strings.Builder
	draw := func(format string, args ...any) { fmt.Fprintf(&b, format+"\n", args...) }
	draw(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %.0f %.0f" font-family="sans-serif" font-size="12" stroke-linecap="round">`, canvas, height)
	draw(`<rect width="100%%" height="100%%" fill="#fff"/>`)

	traced, parallel := map[string]bool{}, map[[2]string]int{}
	for i, link := range n.Links {
		pair := [2]string{min(link.A, link.B), max(link.A, link.B)}
		from, to := places[pair[0]], places[pair[1]]
		// Each further link between two nodes bows out more.
		bow := 14 * float64(parallel[pair]) / max(1, math.Hypot(to.X-from.X, to.Y-from.Y))
		parallel[pair]++
		shape := fmt.Sprintf("M%.1f %.1fQ%.1f %.1f %.1f %.1f", from.X, from.Y,
			(from.X+to.X)/2-bow*(to.Y-from.Y), (from.Y+to.Y)/2+bow*(to.X-from.X), to.X, to.Y)
		if slices.Contains(n.LSPLinks, i) {
			traced[link.A], traced[link.B] = true, true
			draw(`<path class="lsp" d="%s" fill="none" stroke="%s" stroke-opacity=".4" stroke-width="11"/>`, shape, traceColour)
		}
		load, colour := Load(link, n.Booked[i]), 0
		for load >= loadColours[colour].below && colour < len(loadColours)-1 {
			colour++
		}
		draw(`<path class="link" d="%s" fill="none" stroke="%s" stroke-width="2.5"><title>%s to %s: %.0f%% booked</title></path>`,
			shape, loadColours[colour].colour, html.EscapeString(link.A), html.EscapeString(link.B), 100*load)
	}
	for _, node := range n.Nodes {
		at, name := places[node.Name], html.EscapeString(node.Name)
		draw(`<circle cx="%.1f" cy="%.1f" r="3.5" fill="#24292f"><title>%s %v</title></circle>`, at.X, at.Y, name, node.RouterID)
		if len(n.Nodes) <= maxNamed || traced[node.Name] {
			draw(`<text x="%.1f" y="%.1f" text-anchor="middle">%s</text>`, at.X, at.Y-9, name)
		}
	}
	legend := func(i int, colour, title string) {
		draw(`<path d="M%d %.0fh24" stroke="%s" stroke-width="4"/><text x="%d" y="%.0f">%s</text>`, 20+140*i, height-20, colour, 52+140*i, height-16, title)
	}
	for i, c := range loadColours {
		legend(i, c.colour, c.title)
	}
	if len(traced) > 0 {
		legend(len(loadColours), traceColour, "the LSP")
	}
	draw(`</svg>`)
	return b.String()
}

// Load returns the share that is booked of a link's busier direction; 0 if it has no limit.
func Load(link topology.Link, booked [2]uint64) float64 {
	if link.Bandwidth == nil {
		return 0
	}
	return float64(max(booked[0], booked[1])) / float64(max(1, *link.Bandwidth))
}

// layOut scales the nodes' positions to the canvas. A node without one goes
// among its neighbours; if no node has one, all go on a circle.
func layOut(t *topology.Topology) (places map[string]topology.Position, height float64) {
	places = map[string]topology.Position{}
	for _, node := range t.Nodes {
		if node.Position != (topology.Position{}) {
			places[node.Name] = node.Position
		}
	}
	circle := len(places) == 0
	placeAmongNeighbours(t, places)
	low, high := topology.Position{X: math.Inf(1), Y: math.Inf(1)}, topology.Position{X: math.Inf(-1), Y: math.Inf(-1)}
	for i, node := range t.Nodes {
		if sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(len(t.Nodes))); circle {
			places[node.Name] = topology.Position{X: -cos, Y: 0.6 * sin}
		}
		if p, ok := places[node.Name]; ok {
			low, high = topology.Position{X: min(low.X, p.X), Y: min(low.Y, p.Y)}, topology.Position{X: max(high.X, p.X), Y: max(high.Y, p.Y)}
		}
	}
	scale := (canvas - 2*margin) / max(high.X-low.X, high.Y-low.Y, 1e-9)
	for i, node := range t.Nodes {
		if p, ok := places[node.Name]; ok {
			places[node.Name] = topology.Position{X: margin + (p.X-low.X)*scale, Y: margin + (high.Y-p.Y)*scale}
		} else {
			places[node.Name] = topology.Position{X: margin + math.Mod(float64(i)*margin, canvas-2*margin), Y: margin / 3}
		}
	}
	return places, 2*margin + max(0, high.Y-low.Y)*scale
}

func placeAmongNeighbours(t *topology.Topology, places map[string]topology.Position) {
	neighbours := map[string][]string{}
	for _, link := range t.Links {
		neighbours[link.A], neighbours[link.B] = append(neighbours[link.A], link.B), append(neighbours[link.B], link.A)
	}
	var loose []string
	for _, node := range t.Nodes {
		if _, ok := places[node.Name]; !ok {
			loose = append(loose, node.Name)
		}
	}
	const rounds = 50
	for range rounds {
		for _, name := range loose {
			var sum topology.Position
			n := 0.0
			for _, neighbour := range neighbours[name] {
				if p, ok := places[neighbour]; ok {
					sum.X, sum.Y, n = sum.X+p.X, sum.Y+p.Y, n+1
				}
			}
			if n > 0 {
				places[name] = topology.Position{X: sum.X / n, Y: sum.Y / n}
			}
		}
	}
}
