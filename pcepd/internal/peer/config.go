package peer

import (
	"time"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
)

// Config is a configuration and a TED, indexed. It never changes.
type Config struct {
	*settings.Admission
	Network *network.Network
}

// NewConfig indexes cfg, and ignores its Topology. The TED is that of previous, or none if that is nil.
func NewConfig(cfg *settings.Config, keys store.Keys, previous *Config) *Config {
	admission := settings.NewAdmission(cfg)
	n := network.New(admission, string(keys))
	if previous != nil {
		n.TED, n.LegacyInstances = previous.Network.TED, previous.Network.LegacyInstances
	}
	return &Config{admission, n}
}

// With returns the same configuration with another graph, or nil for none.
// Legacy is as network.Network.LegacyInstances.
func (c *Config) With(g *ted.Graph, legacy bool) *Config {
	n := *c.Network
	n.TED, n.LegacyInstances = n.TED.Next(g), legacy
	return &Config{c.Admission, &n}
}

// At returns the configuration with the maintenances whose windows are open. It is c if those are in force already.
func (c *Config) At(now time.Time) *Config {
	if n := c.Network.At(now); n != c.Network {
		return &Config{c.Admission, n}
	}
	return c
}
