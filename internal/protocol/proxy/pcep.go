package proxy

import (
	"time"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// What a relay and a PCE add to PCEP, with code points from the experimental
// ranges of RFC 8356. A router never sees either.
const (
	// TLVRelaySupport, in the PCE's Open, answers a header that named a relay. The
	// PCE then sends a Keepalive every KeepaliveInterval, and may send MsgProbe.
	// The timers in that Open are the ones for the router.
	TLVRelaySupport pcep.TLVType = 65522

	// MsgProbe has no objects. The PCE sends it when a second connection has come
	// for the router. The relay sends it back if the router's TCP still answers,
	// and otherwise closes both sessions (invariant 6).
	MsgProbe pcep.MessageType = 255
)

// KeepaliveInterval lets a relay notice a frozen PCE, whatever the router's timers.
const KeepaliveInterval = time.Second
