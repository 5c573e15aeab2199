package main

import (
	"fmt"
	"math"
	"strings"
)

func plot(points []point, pccs int) string {
	const left, right, top, bottom, ticks = 60.0, 690.0, 40.0, 320.0, 4
	var mostLSPs, mostSeconds float64
	for _, p := range points {
		mostLSPs, mostSeconds = max(mostLSPs, p.lsps), max(mostSeconds, p.full, p.skipped)
	}
	mostSeconds = ticks * math.Ceil(mostSeconds/ticks)
	x := func(lsps float64) float64 { return left + (right-left)*lsps/mostLSPs }
	y := func(seconds float64) float64 { return bottom - (bottom-top)*seconds/mostSeconds }

	var b strings.Builder
	draw := func(format string, args ...any) { fmt.Fprintf(&b, format+"\n", args...) }
	draw(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 720 370" font-family="sans-serif" font-size="13"><rect width="720" height="370" fill="#fff"/>`)
	for i := 0.0; i <= ticks; i++ {
		seconds, lsps := mostSeconds*i/ticks, mostLSPs*i/ticks
		draw(`<path d="M%.0f %.0fH%.0f" stroke="#ddd"/><text x="%.0f" y="%.0f" text-anchor="end">%g s</text>`, left, y(seconds), right, left-8, y(seconds)+4, seconds)
		draw(`<text x="%.0f" y="%.0f" text-anchor="middle">%g</text>`, x(lsps), bottom+18, lsps/1e6)
	}
	draw(`<text x="%.0f" y="360" text-anchor="middle">million LSPs, on %d PCCs</text>`, (left+right)/2, pccs)
	for i, line := range []struct {
		title, colour string
		of            func(point) float64
	}{
		{"full sync, until committed", "#d1342f", func(p point) float64 { return p.full }},
		{"SIGKILL, until all have skipped", "#2f6fed", func(p point) float64 { return p.skipped }},
	} {
		var corners []string
		for _, p := range points {
			corners = append(corners, fmt.Sprintf("%.0f,%.0f", x(p.lsps), y(line.of(p))))
			draw(`<circle cx="%.0f" cy="%.0f" r="3.5" fill="%s"/>`, x(p.lsps), y(line.of(p)), line.colour)
		}
		draw(`<polyline points="%s" fill="none" stroke="%s" stroke-width="2"/>`, strings.Join(corners, " "), line.colour)
		draw(`<text x="%.0f" y="22" fill="%s">%s</text>`, left+220*float64(i), line.colour, line.title)
	}
	draw(`</svg>`)
	return b.String()
}
