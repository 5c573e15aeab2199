package relay

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/proxy"
	"github.com/pce-operator/pce-operator/internal/tools/cli"
)

// Options is pcerelay's flags.
type Options struct {
	Name            string
	Listen, Metrics string
	// BGPListen, if set, takes BGP-LS speakers, whose bytes are passed on to the PCE.
	BGPListen string
	PCEs      []string

	Hold, PCETimeout, StateTimeout, DrainDelay time.Duration
	MaxSessions, MaxLSPs                       int

	// MD5KeysFile and TLS are for the routers' leg.
	MD5KeysFile string
	TLS         cli.TLSFiles
	// The PCE's leg has PCETLS, or the cluster's relay key, or neither.
	PCETLS        cli.TLSFiles
	PCEServerName string
	KeyFile       string

	Log *slog.Logger
}

// DefaultOptions has the default timers and limits.
func DefaultOptions() Options {
	return Options{Hold: 30 * time.Second, PCETimeout: 4 * time.Second, StateTimeout: 10 * time.Minute, MaxSessions: 10_000, MaxLSPs: 200_000}
}

// check finds the mistakes in the flags before anything listens.
func (o *Options) check() error {
	switch minTimeout := 2 * proxy.KeepaliveInterval; {
	case len(o.PCEs) == 0 || o.Listen == "":
		return errors.New("--pce and --listen each need an address")
	case o.Hold <= 0 || o.MaxSessions <= 0 || o.MaxLSPs <= 0:
		return errors.New("--hold, --max-sessions and --max-lsps must be positive")
	case o.StateTimeout < 0 || o.DrainDelay < 0:
		return errors.New("--state-timeout and --drain-delay must not be negative")
	case o.PCETimeout < minTimeout:
		return fmt.Errorf("--pce-timeout must be at least %v, which is two of the PCE's Keepalives", minTimeout)
	case o.PCETLS.Given() && o.KeyFile != "":
		return errors.New("give --relay-key-file or the --pce-tls files, not both")
	case o.TLS.Given() && !o.PCETLS.Given() && o.KeyFile == "":
		return errors.New("PCEPS towards routers needs the --pce-tls files too: the PCE believes a router's certificate only over TLS")
	}
	var errTLS error
	if o.TLS.Given() {
		_, errTLS = o.TLS.Load()
	}
	_, errPCETLS := o.pceTLS("")
	return cmp.Or(proxy.CheckName(o.Name), errTLS, errPCETLS)
}
