package session

import "net/netip"

// MD5Keys is the TCP-MD5 keys of a listener (RFC 2385), by masked prefix.
type MD5Keys map[netip.Prefix][]byte

// Of returns the key that the kernel demands of an address: that of the longest prefix.
func (k MD5Keys) Of(address netip.Addr) []byte {
	for bits := address.BitLen(); bits >= 0 && len(k) > 0; bits-- {
		if key := k[netip.PrefixFrom(address, bits).Masked()]; key != nil {
			return key
		}
	}
	return nil
}
