package server

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/settings/manifest"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

func samples(t *testing.T, names ...string) func(*settings.Config) {
	var paths []string
	for _, name := range names {
		paths = append(paths, "../../../config/samples/metro/"+name+".yaml")
	}
	cfg, warnings, err := manifest.Load(paths, "metro")
	if err != nil || len(warnings) > 0 {
		t.Fatal(err, warnings)
	}
	return func(into *settings.Config) { *into = *cfg }
}

func is(got, want string, err error) error {
	if err == nil && got != want {
		return fmt.Errorf("got %q, want %q", got, want)
	}
	return err
}

// intentsAre waits until all intents are installed, on these nodes.
func (c *cluster) intentsAre(want string) {
	c.t.Helper()
	c.eventually(func() error {
		intents, err := c.api.Intents(c.t.Context())
		var got []string
		for _, i := range intents {
			if got = append(got, strings.Join(i.Nodes, "-")); i.Phase != admin.Installed {
				got = append(got, i.Message)
			}
		}
		return is(strings.Join(got, " "), want, err)
	})
}

func (c *cluster) maintenanceIs(want string) {
	c.t.Helper()
	c.eventually(func() error {
		list, err := c.api.Maintenances(c.t.Context())
		var got string
		for _, m := range list {
			got += fmt.Sprint(m.Phase, " ", m.Counts, " ", m.Message)
		}
		return is(got, want, err)
	})
}

func TestSamplesOfDisjointPathsAndMaintenance(t *testing.T) {
	c := newCluster(t, samples(t, "disjoint"))
	a, b := c.start("a"), c.start("b")
	c.connect(fleet.New(fleet.Options{PCCs: 2, Router: quick}), a, b)
	c.intentsAre("pe1-north-pe3 pe2-south-pe4")

	whatIf := func(failure topology.Outage, want string) {
		t.Helper()
		outcome, err := c.api.WhatIf(t.Context(), failure)
		var got []string
		for _, lsp := range outcome.LSPs {
			got = append(got, fmt.Sprint(lsp.Peer, " ", lsp.Fate, " ", lsp.Nodes))
		}
		for _, link := range outcome.Links {
			got = append(got, fmt.Sprintf("%s-%s %d>%dG", link.From, link.To, link.Before/1e9, link.After/1e9))
		}
		c.must(is(strings.Join(got, ", "), want, err))
	}
	whatIf(topology.Outage{Nodes: []string{"north"}}, "pcc1 Moves [pe1 spare pe3], pe1-spare 0>30G, spare-pe3 0>30G")
	whatIf(topology.Outage{Nodes: []string{"pe3"}}, "pcc1 NoPath [], pcc2 Moves [pe2 north pe4], pe2-north 0>30G, north-pe4 0>30G")
	whatIf(topology.Outage{Links: [][2]string{{"pe1", "spare"}}}, "")
	if _, err := c.api.WhatIf(t.Context(), topology.Outage{Nodes: []string{"nrth"}}); err == nil || !strings.Contains(err.Error(), `no node "nrth"`) {
		t.Errorf("a misspelt node: %v", err)
	}
	paths, err := c.api.DisjointPaths(t.Context(), admin.PathQuery{From: "pe1", To: "pe3"}, admin.DisjointQuery{Type: "node", Others: [][2]string{{"pe2", "pe4"}}})
	if c.must(err); !slices.Equal(paths[1].Hops, []string{"16012", "16004"}) || paths[1].Disjoint != "Node" {
		t.Errorf("%+v", paths)
	}

	c.configure(samples(t, "disjoint", "maintenance"))
	c.maintenanceIs("Drained map[Moved:1] no router reports an LSP on it")
	c.intentsAre("pe1-spare-pe3 pe2-south-pe4")
	c.configure(func(cfg *settings.Config) { cfg.Maintenances[0].Outage.Nodes = []string{"north", "nrth"} })
	c.maintenanceIs(`Unknown map[Moved:1] the topology has no node "nrth"`)
	c.configure(func(cfg *settings.Config) { cfg.Maintenances[0].Outage.Nodes = []string{"north", "spare"} })
	intents, err := c.api.Intents(t.Context())
	c.must(err)
	c.maintenanceIs(fmt.Sprintf("Blocked map[Blocked:1] LSP %q of pcc1 cannot leave: no Node-disjoint path from pe1 to pe3 avoids what is under maintenance", intents[0].LSPName))

	end := time.Now().Add(2 * time.Second).Truncate(time.Second).UTC()
	c.configure(func(cfg *settings.Config) { cfg.Maintenances[0].End = end })
	c.maintenanceIs("Ended map[] the window ended at " + end.Format(time.RFC3339))
	c.intentsAre("pe1-north-pe3 pe2-south-pe4")
}

func TestSampleOfConstraints(t *testing.T) {
	c := newCluster(t, samples(t, "disjoint", "constraints"))
	c.connect(fleet.New(fleet.Options{PCCs: 2, Router: pcc.Config{SRv6MSD: 4}}), c.start("a"))
	c.intentsAre("pe1-north-pe3 pe2-south-pe4 pe2-south-pe3 pe1-south-pe4 pe1-north-pe3")
}
