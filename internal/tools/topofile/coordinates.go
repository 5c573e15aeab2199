package topofile

import (
	"math"
	"slices"
	"strings"
)

const earthKm = 6371

// coordinates is where a node is.
type coordinates struct {
	place
	x, y float64
	kind coordinateKind
}

type coordinateKind uint8

const (
	nowhere coordinateKind = iota
	// drawn coordinates place a node, and give no lengths.
	drawn
	// perhapsDegrees is a position that does not say what it is.
	perhapsDegrees
	degrees
)

func (v *values) coordinates() coordinates {
	const far = 1e9
	c := coordinates{place: v.place}
	pair := strings.FieldsFunc(v.text(position), func(r rune) bool { return strings.ContainsRune(" ,;()[]!", r) })
	switch {
	case v.has(longitude) && v.has(latitude):
		c.x, c.y, c.kind = v.parse(v.numeric(longitude), "longitude", -far, far), v.parse(v.numeric(latitude), "latitude", -far, far), degrees
		if !c.onGlobe() {
			c.kind = drawn
			v.warn(v.place, "off the globe", "longitude %v and latitude %v are not on the globe, and give no length", c.x, c.y)
		}
	case len(pair) == 2:
		c.x, c.y, c.kind = v.parse(pair[0], "position", -far, far), v.parse(pair[1], "position", -far, far), perhapsDegrees
	case v.has(drawingX) && v.has(drawingY):
		c.x, c.y, c.kind = v.parse(v.numeric(drawingX), "x", -far, far), v.parse(v.numeric(drawingY), "y", -far, far), drawn
		if strings.HasPrefix(plain(v.get(drawingY).heading.text), "graphics") {
			c.y = -c.y // an editor's y points down
		}
	case slices.ContainsFunc([]field{longitude, latitude, position, drawingX, drawingY}, v.has):
		v.warn(v.place, "half a position", "the position is not used, since it does not have exactly two numbers")
	}
	return c
}

func (c coordinates) onGlobe() bool { return math.Abs(c.x) <= 180 && math.Abs(c.y) <= 90 }

// String returns the form of a Node's Position.
func (c coordinates) String() string {
	if c.kind == nowhere {
		return ""
	}
	return decimal(math.Round(c.x*1e5)/1e5) + "," + decimal(math.Round(c.y*1e5)/1e5)
}

// checkDegrees takes unnamed positions as a drawing's if one is off the globe,
// or if all are in the square from -1 to 1 that layout programs use.
func (b *builder) checkDegrees() {
	offGlobe := slices.ContainsFunc(b.coordinates, func(c coordinates) bool { return c.kind == perhapsDegrees && !c.onGlobe() })
	spread := slices.ContainsFunc(b.coordinates, func(c coordinates) bool { return c.kind == perhapsDegrees && max(math.Abs(c.x), math.Abs(c.y)) > 1 })
	for i, c := range b.coordinates {
		if c.kind == perhapsDegrees && (offGlobe || !spread) {
			b.coordinates[i].kind = drawn
		}
	}
}

// greatCircle returns the kilometres between two nodes, or NaN.
func (b *builder) greatCircle(ends [2]int) float64 {
	from, to := b.coordinates[ends[0]], b.coordinates[ends[1]]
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
