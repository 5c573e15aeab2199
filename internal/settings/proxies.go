package settings

import (
	"net/netip"
	"slices"
)

// TrustsProxy reports whether a PROXY protocol header from this address is believed.
func (c *Config) TrustsProxy(address netip.Addr) bool {
	address = address.Unmap().WithZone("")
	return slices.ContainsFunc(c.TrustedProxies, func(p netip.Prefix) bool { return p.Contains(address) })
}
