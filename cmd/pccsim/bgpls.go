package main

import (
	"errors"
	"net"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pce-operator/pce-operator/internal/settings/manifest"
	"github.com/pce-operator/pce-operator/internal/tools/speaker"
)

type feedFlags struct {
	speaker.Simulation
	files []string
}

func (o *feedFlags) register(cmd *cobra.Command) {
	f := cmd.Flags()
	f.StringSliceVar(&o.PCEs, "bgp-ls", nil, "the PCE's BGP `addresses`, to which --topology is announced")
	f.StringArrayVar(&o.files, "topology", nil, "`file` with the Topologies to announce")
	f.Uint32Var(&o.ASN, "asn", 64500, "the autonomous system of both ends of the BGP session")
	f.DurationVar(&o.FailEvery, "fail-every", 0, "how long links stay up, and then down; 0 fails none")
	f.StringArrayVar(&o.FailLinks, "fail-link", nil, "the link that fails, as `A,B`; by default a random one each time")
	cmd.MarkFlagsRequiredTogether("bgp-ls", "topology")
}

func (o *feedFlags) complete() (err error) {
	if len(o.PCEs) == 0 {
		if o.FailEvery != 0 || len(o.FailLinks) > 0 {
			return errors.New("--fail-every and --fail-link need --bgp-ls")
		}
		return nil
	}
	for i, address := range o.PCEs {
		if _, _, err := net.SplitHostPort(address); err != nil {
			o.PCEs[i] = net.JoinHostPort(strings.Trim(address, "[]"), "179")
		}
	}
	if o.Topology, err = manifest.LoadTopology(o.files); err != nil {
		return err
	}
	return o.Check()
}
