// Package settings is the resolved configuration of one PCE cluster: what the
// operator or `pcepd serve -f` stores in etcd, and every instance obeys.
//
// The JSON names are a stored format. Add fields; never rename or reuse one.
package settings

import (
	"net/netip"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Config has every default filled in and every reference followed.
type Config struct {
	// SpeakerEntityID names the PCE to routers. If it is empty, the instances
	// agree on a random one and keep it in etcd.
	SpeakerEntityID string `json:"speakerEntityID,omitempty"`
	// AdmitAny lets in PCCs that no Peer declares.
	AdmitAny bool `json:"admitAny,omitempty"`
	// Keepalive and DeadTimer are the seconds that our Open proposes.
	Keepalive uint8   `json:"keepalive"`
	DeadTimer uint8   `json:"deadTimer"`
	TLS       TLSMode `json:"tls,omitempty"`
	// TrustedProxies may name a router in a PROXY protocol header. So may a managed relay, which has RelayKey.
	TrustedProxies []netip.Prefix `json:"trustedProxies,omitempty"`
	RelayKey       []byte         `json:"relayKey,omitempty"`
	// Policy applies to PCCs whose Peer has none.
	Policy Policy `json:"policy"`
	Peers  []Peer `json:"peers,omitempty"`
	PCEs   []PCE  `json:"pces,omitempty"`
	// Topology is the declared one: valid, or nil if there is none yet.
	Topology *topology.Topology `json:"topology,omitempty"`
	// TopologyApart, in a stored Config, means that the declared topology is stored
	// with the TED. Topology is then nil, or a copy for instances that do not read the TED.
	TopologyApart bool          `json:"topologyApart,omitempty"`
	Feeds         []Feed        `json:"feeds,omitempty"`
	Intents       []Intent      `json:"intents,omitempty"`
	Maintenances  []Maintenance `json:"maintenances,omitempty"`
	// WithdrawOnNoPath sends an empty ERO to an LSP whose constraints no path meets.
	WithdrawOnNoPath bool `json:"withdrawOnNoPath,omitempty"`
}

// TLSMode says whether PCCs must use PCEPS (RFC 8253).
type TLSMode string

// The TLS modes.
const (
	TLSOff      TLSMode = ""
	TLSOptional TLSMode = "Optional"
	TLSStrict   TLSMode = "Strict"
)

// Policy is a resolved SyncPolicy.
type Policy struct {
	Avoidance            bool `json:"avoidance"`
	Delta                bool `json:"delta"`
	TriggeredInitialSync bool `json:"triggeredInitialSync"`
	TriggeredResync      bool `json:"triggeredResync"`
	// MaxConcurrentSyncs counts only in the cluster's own policy.
	MaxConcurrentSyncs int                  `json:"maxConcurrentSyncs"`
	ResyncInterval     time.Duration        `json:"resyncInterval"`
	StateTimeout       time.Duration        `json:"stateTimeout"`
	MaxLSPs            int                  `json:"maxLSPs"`
	LabelSync          LabelSync            `json:"labelSync,omitempty"`
	LabelCodePoints    pcep.LabelCodePoints `json:"labelCodePoints,omitzero"`
}

// Peer is a resolved PCCPeer. All that it gives must match a PCC.
type Peer struct {
	Name string `json:"name"`
	// SpeakerEntityID is the identifier's text, or its escaped form (see ID).
	SpeakerEntityID string         `json:"speakerEntityID,omitempty"`
	Addresses       []netip.Prefix `json:"addresses,omitempty"`
	Priority        int32          `json:"priority,omitempty"`
	Policy          *Policy        `json:"policy,omitempty"`
	Profile         Profile        `json:"profile,omitempty"`
	// CertificateName must be a name in the PCC's certificate (RFC 8232 section 10).
	CertificateName string `json:"certificateName,omitempty"`
	// MD5Key signs the TCP segments of Addresses (RFC 2385).
	MD5Key []byte `json:"md5Key,omitempty"`
	// Suspended, if set, is why the PCCs that this Peer matches are refused.
	Suspended string `json:"suspended,omitempty"`
}

// Profile says how colour is encoded towards a router. The zero value goes by its Open.
type Profile string

// The profiles.
const (
	// Standard is RFC 9862's association.
	Standard Profile = "Standard"
	// Cisco is the VENDOR-INFORMATION object, which FRR reads too.
	Cisco Profile = "Cisco"
)

// LabelSync is the most economical label synchronization on offer. The zero value is none.
type LabelSync string

// The forms of label synchronization.
const (
	LabelsFull      LabelSync = "Full"
	LabelsAvoidance LabelSync = "Avoidance"
	LabelsDelta     LabelSync = "Delta"
)

// Default returns the configuration of a PCECluster with an empty spec.
func Default() *Config {
	return &Config{
		Keepalive: 30,
		DeadTimer: 120,
		Policy: Policy{
			Avoidance:            true,
			Delta:                true,
			TriggeredInitialSync: true,
			TriggeredResync:      true,
			MaxConcurrentSyncs:   64,
			StateTimeout:         10 * time.Minute,
			MaxLSPs:              200_000,
		},
	}
}

// PolicyOf returns the policy in force for peer, which may be nil.
func (c *Config) PolicyOf(peer *Peer) Policy {
	if peer != nil && peer.Policy != nil {
		return *peer.Policy
	}
	return c.Policy
}
