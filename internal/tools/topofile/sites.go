package topofile

import (
	"math"
	"slices"
	"strings"
)

const earthKm = 6371

// site is where a node stands.
type site struct {
	place
	x, y float64
	kind siteKind
}

type siteKind uint8

const (
	nowhere siteKind = iota
	// drawn coordinates place a node, and give no lengths.
	drawn
	// perhapsDegrees is a position that does not say what it is.
	perhapsDegrees
	degrees
)

func (v *values) site() site {
	const far = 1e9
	s := site{place: v.place}
	pair := strings.FieldsFunc(v.text(position), func(r rune) bool { return strings.ContainsRune(" ,;()[]!", r) })
	switch {
	case v.has(longitude) && v.has(latitude):
		s.x, s.y, s.kind = v.parse(v.numeric(longitude), "longitude", -far, far), v.parse(v.numeric(latitude), "latitude", -far, far), degrees
		if !s.onGlobe() {
			s.kind = drawn
			v.warn(v.place, "off the globe", "longitude %v and latitude %v are not on the globe, and give no length", s.x, s.y)
		}
	case len(pair) == 2:
		s.x, s.y, s.kind = v.parse(pair[0], "position", -far, far), v.parse(pair[1], "position", -far, far), perhapsDegrees
	case v.has(drawingX) && v.has(drawingY):
		s.x, s.y, s.kind = v.parse(v.numeric(drawingX), "x", -far, far), v.parse(v.numeric(drawingY), "y", -far, far), drawn
		if strings.HasPrefix(plain(v.get(drawingY).heading.text), "graphics") {
			s.y = -s.y // an editor's y points down
		}
	case slices.ContainsFunc([]field{longitude, latitude, position, drawingX, drawingY}, v.has):
		v.warn(v.place, "half a position", "the position is not used, since it does not have exactly two numbers")
	}
	return s
}

func (s site) onGlobe() bool { return math.Abs(s.x) <= 180 && math.Abs(s.y) <= 90 }

// String is a Node's Position.
func (s site) String() string {
	if s.kind == nowhere {
		return ""
	}
	return decimal(math.Round(s.x*1e5)/1e5) + "," + decimal(math.Round(s.y*1e5)/1e5)
}

// checkDegrees takes unnamed positions as a drawing's if one is off the globe,
// or if all are in the square from -1 to 1 that layout programs use.
func (b *builder) checkDegrees() {
	offGlobe := slices.ContainsFunc(b.sites, func(s site) bool { return s.kind == perhapsDegrees && !s.onGlobe() })
	spread := slices.ContainsFunc(b.sites, func(s site) bool { return s.kind == perhapsDegrees && max(math.Abs(s.x), math.Abs(s.y)) > 1 })
	for i, s := range b.sites {
		if s.kind == perhapsDegrees && (offGlobe || !spread) {
			b.sites[i].kind = drawn
		}
	}
}

// greatCircle returns the kilometres between two nodes, or NaN.
func (b *builder) greatCircle(ends [2]int) float64 {
	from, to := b.sites[ends[0]], b.sites[ends[1]]
	switch min(from.kind, to.kind) {
	case nowhere, drawn:
		return math.NaN()
	case perhapsDegrees:
		b.warn(from.place, "degrees", "the position is read as longitude and latitude, and gives a link its length: if it is a drawing's, name its parts x and y")
	case degrees:
	}
	const radians = math.Pi / 180
	lon, lat := math.Sin((to.x-from.x)*radians/2), math.Sin((to.y-from.y)*radians/2)
	return 2 * earthKm * math.Asin(min(1, math.Sqrt(lat*lat+math.Cos(from.y*radians)*math.Cos(to.y*radians)*lon*lon)))
}
