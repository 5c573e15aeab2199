package adminserver

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"math"
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

func (h *handler) path(r *http.Request) (any, error) {
	q, err := queryOf(r)
	from, errFrom := required(r, "from")
	to, errTo := required(r, "to")
	if err := errors.Join(err, errFrom, errTo); err != nil {
		return nil, err
	}
	n, err := h.network()
	if err != nil {
		return nil, err
	}
	q.From, errFrom = nodeOf(n.TED.Graph, from)
	q.To, errTo = nodeOf(n.TED.Graph, to)
	err = errors.Join(errFrom, errTo)
	// A misspelt exclusion would quietly exclude nothing.
	for _, name := range q.ExcludeNodes {
		err = errors.Join(err, named(n.TED.Graph, name))
	}
	for _, pair := range q.ExcludeLinks {
		err = errors.Join(err, named(n.TED.Graph, pair[0]), named(n.TED.Graph, pair[1]))
	}
	if err != nil {
		return nil, err
	}
	if q.Bandwidth > 0 {
		load, err := h.instance.Load(r.Context(), n)
		if err != nil {
			return nil, err
		}
		q.Booked = load.Draft().Others(nil)
	}
	var path te.Path
	if cancelled := h.instance.Search(r.Context(), func(ctx context.Context) { path, err = n.TED.Search(ctx, q) }); cancelled != nil {
		return nil, cancelled
	} else if err != nil {
		return nil, fail(http.StatusConflict, "%v", err)
	}
	return admin.ComputedPath{Nodes: n.TED.NodeNames(path.Route), Hops: describe.Hops(path.ERO), Costs: path.Costs, Links: sharesOf(n.TED.Graph, path.Route)}, nil
}

func queryOf(r *http.Request) (q te.Query, err error) {
	setupType := cmp.Or(r.URL.Query().Get("setupType"), "SR")
	if strings.EqualFold(setupType, "SR") {
		q.Setup = pcep.SetupSR
	} else if !strings.EqualFold(setupType, "RSVP") {
		return q, fail(http.StatusBadRequest, "setupType is %q, not SR or RSVP", setupType)
	}
	constraints := json.NewDecoder(strings.NewReader(cmp.Or(r.URL.Query().Get("constraints"), "{}")))
	constraints.DisallowUnknownFields()
	if err := constraints.Decode(&q.Constraints); err != nil || q.Max.Delay < 0 {
		return q, fail(http.StatusBadRequest, "constraints: %v", cmp.Or(err, errors.New("the delay is negative")))
	}
	metrics := []topology.Metric{"", topology.IGP, topology.TE, topology.Delay, topology.Hops}
	i := slices.IndexFunc(metrics, func(m topology.Metric) bool { return strings.EqualFold(string(m), string(q.Metric)) })
	if i < 0 {
		return q, fail(http.StatusBadRequest, "the metric is %q, not IGP, TE, Delay or Hops", q.Metric)
	}
	msd, err := number(r, "msd", 0, 0, math.MaxUint8)
	q.Metric, q.MSD = metrics[i], int(msd)
	return q, err
}

func named(g *ted.Graph, name string) error {
	if _, ok := g.Named(name); !ok {
		return fail(http.StatusNotFound, "the topology has no node %q", name)
	}
	return nil
}

func nodeOf(g *ted.Graph, nameOrAddress string) (ted.NodeIndex, error) {
	address, _ := netip.ParseAddr(nameOrAddress)
	if node, ok := g.At(address); ok {
		return node, nil
	}
	node, _ := g.Named(nameOrAddress)
	return node, named(g, nameOrAddress)
}
