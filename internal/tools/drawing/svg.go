package drawing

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
	places, height := fit(&n.Topology)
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
func Load(link topology.Link, booked [2]uint64) (load float64) {
	forward, reverse := link.Directions()
	for i, bandwidth := range []*uint64{forward.Bandwidth, reverse.Bandwidth} {
		if bandwidth != nil {
			load = max(load, float64(booked[i])/float64(max(1, *bandwidth)))
		}
	}
	return load
}

// fit scales the layout to the canvas.
func fit(t *topology.Topology) (places map[string]Point, height float64) {
	points := Layout(t)
	low, high := Point{math.Inf(1), math.Inf(1)}, Point{math.Inf(-1), math.Inf(-1)}
	for _, p := range points {
		low, high = Point{min(low.X, p.X), min(low.Y, p.Y)}, Point{max(high.X, p.X), max(high.Y, p.Y)}
	}
	scale := (canvas - 2*margin) / max(high.X-low.X, high.Y-low.Y, 1)
	places, height = map[string]Point{}, 2*margin
	for i, p := range points {
		at := Point{margin + (p.X-low.X)*scale, margin + (p.Y-low.Y)*scale}
		places[t.Nodes[i].Name], height = at, max(height, at.Y+margin)
	}
	return places, height
}
