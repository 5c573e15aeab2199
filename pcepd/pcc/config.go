package pcc

import (
	"cmp"
	"context"
	"crypto/tls"
	"net"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/emulator"
	"github.com/pce-operator/pce-operator/internal/protocol/labelsync"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Capabilities that a router may have.
const (
	// RFC8231 is a stateful router that synchronizes in full every time, as most do today.
	RFC8231 = pcep.LSPUpdate | pcep.LSPInstantiation
	// RFC8232 adds avoidance, delta, and both kinds of trigger.
	RFC8232 = RFC8231 | pcep.IncludeDBVersion | pcep.DeltaLSPSync | pcep.TriggeredInitialSync | pcep.TriggeredResync
)

// Config describes a router. The zero value of each field is its default.
type Config struct {
	// SpeakerEntityID is left out of the Open if it is empty.
	SpeakerEntityID string
	// Capabilities defaults to RFC8232.
	Capabilities pcep.StatefulFlags
	// Keepalive is in seconds, 30 by default. The dead timer is four times that.
	Keepalive uint8
	// MSD is the maximum SID depth, 10 by default.
	MSD uint8
	// SRv6MSD is the most SRv6 SIDs that the router imposes. By default it has no SRv6.
	SRv6MSD uint8
	// StartVersion is the LSP-DB version before the first change.
	StartVersion pcep.DBVersion
	// History is how many removed LSPs are remembered for deltas, 10,000 by default.
	History int
	// TriggersPerMinute is how many resyncs the PCE may ask for, 60 by default.
	TriggersPerMinute int
	// RedelegationTimeout and StateTimeout default to 30 s and 60 s (RFC 8231 section 5.7.2.2).
	RedelegationTimeout, StateTimeout time.Duration
	// The wait before a reconnect doubles from MinBackoff to MaxBackoff, 1 s and 30 s by default.
	MinBackoff, MaxBackoff time.Duration
	// Labels makes the router take labels from a central controller, with avoidance and delta.
	Labels          bool
	LabelCodePoints pcep.LabelCodePoints
	// TLS, if set, requires PCEPS (RFC 8253). It needs a ServerName.
	TLS *tls.Config
}

func (c *Config) emulator() emulator.Config {
	keepalive := cmp.Or(c.Keepalive, 30)
	return emulator.Config{
		SpeakerEntityID: c.SpeakerEntityID, Flags: cmp.Or(c.Capabilities, RFC8232),
		Keepalive: keepalive, DeadTimer: uint8(min(4*int(keepalive), 255)), MSD: cmp.Or(c.MSD, 10), SRv6MSD: c.SRv6MSD,
		StartVersion: c.StartVersion, History: cmp.Or(c.History, 10_000), TriggersPerMinute: cmp.Or(c.TriggersPerMinute, 60),
		RedelegationTimeout: cmp.Or(c.RedelegationTimeout, 30*time.Second), StateTimeout: cmp.Or(c.StateTimeout, time.Minute),
		Labels: c.Labels, LabelFlags: labelsync.SegmentRouting | labelsync.IncludeVersion | labelsync.DeltaSync, LabelCodePoints: c.LabelCodePoints,
	}
}

// Dialer makes one connection to a PCE.
type Dialer func(context.Context) (net.Conn, error)

// TCP returns a Dialer for an address with a port.
func TCP(address string) Dialer {
	return func(ctx context.Context) (net.Conn, error) { return new(net.Dialer).DialContext(ctx, "tcp", address) }
}
