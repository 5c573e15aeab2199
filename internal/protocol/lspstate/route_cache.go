package lspstate

import "github.com/pce-operator/pce-operator/pcepd/pcep"

const (
	// shortHop is the length of an IPv4 hop, and of a label without a NAI. Nearly all hops are such.
	shortHop = 8
	// maxCachedHops bounds a RouteCache to a few megabytes.
	maxCachedHops = 1 << 16
)

// RouteCache is ParseRoute for very many routes over the same hops. The zero value is empty.
type RouteCache struct {
	known map[uint64]pcep.Hop
	hops  []pcep.Hop
}

// Parse returns hops that are valid until the next call.
func (c *RouteCache) Parse(route []byte) []pcep.Hop {
	if c.known == nil || len(c.known) > maxCachedHops {
		c.known = map[uint64]pcep.Hop{}
	}
	c.hops = c.hops[:0]
	for rest := route; len(rest) > 0; rest = rest[shortHop:] {
		if len(rest) < shortHop || rest[1] != shortHop {
			return ParseRoute(route)
		}
		hop, ok := c.known[be.Uint64(rest)]
		if !ok {
			one := ParseRoute(rest[:shortHop])
			if len(one) != 1 {
				return nil
			}
			hop, c.known[be.Uint64(rest)] = one[0], one[0]
		}
		c.hops = append(c.hops, hop)
	}
	return c.hops
}
