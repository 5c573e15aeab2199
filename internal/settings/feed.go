package settings

import (
	"net/netip"
	"time"
)

// MaxFeeds is the most TopologyFeeds of one cluster. One etcd transaction can change them all.
const MaxFeeds = 32

// Feed is a resolved TopologyFeed.
type Feed struct {
	Name     string     `json:"name"`
	Address  netip.Addr `json:"address"`
	ASN      uint32     `json:"asn"`
	LocalASN uint32     `json:"localASN"`
	// Connect means that an instance dials Port. Otherwise the speaker connects.
	Connect      bool          `json:"connect,omitempty"`
	Port         uint16        `json:"port,omitempty"`
	StaleTimeout time.Duration `json:"staleTimeout"`
	// MD5Key signs the session's TCP segments (RFC 2385).
	MD5Key []byte `json:"md5Key,omitempty"`
	// Suspended, if set, is why the feed gets no session.
	Suspended string `json:"suspended,omitempty"`
}
