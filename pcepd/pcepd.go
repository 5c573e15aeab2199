// Package pcepd is the entry point of the PCE daemon, whose code is under
// pcepd/internal. The Go API is in the packages pcep, pcc, admin and topology.
package pcepd

import (
	"github.com/pce-operator/pce-operator/internal/tools/cli"
	"github.com/pce-operator/pce-operator/pcepd/internal/daemon"
)

// Main runs pcepd with the arguments of the process.
func Main() { cli.Main(daemon.Command()) }
