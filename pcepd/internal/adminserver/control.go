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
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/control"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

func (h *handler) intents(r *http.Request) (any, error) {
	intents, err := h.store.Intents(r.Context())
	return map[string]any{"intents": intents}, err
}

func (h *handler) labels(r *http.Request) (any, error) {
	id, err := required(r, "peer")
	if err != nil {
		return nil, err
	}
	entries, err := h.store.Labels(r.Context(), id)
	labels := make([]admin.Label, len(entries))
	for i, e := range entries {
		labels[i] = describe.Label(e)
	}
	return map[string]any{"labels": labels}, err
}

// network is the stored topology, and what is booked on it.
type network struct {
	*control.Network
	config *settings.Config
	booked func(te.Arc) uint64
}

func (h *handler) network(ctx context.Context) (*network, error) {
	cfg, err := h.store.Config(ctx)
	if err != nil {
		return nil, err
	}
	if cfg == nil || cfg.Topology == nil {
		return nil, fail(http.StatusNotFound, "the cluster has no topology")
	}
	indexed, errIndex := control.NewNetwork(cfg, string(h.store.Keys), nil, time.Time{})
	plans, errPlans := h.store.Control(ctx)
	ledger := control.NewLedger(h.store.Keys)
	ledger.Apply(plans, true)
	loads, _ := ledger.Loads("")
	return &network{indexed, cfg, func(a te.Arc) uint64 { return loads.Booked[indexed.Graph.Key(a)] }}, errors.Join(errIndex, errPlans)
}

func (h *handler) topology(r *http.Request) (any, error) {
	plspID, err := number(r, "plspID", 0, 0, pcep.MaxPLSPID)
	if err != nil {
		return nil, err
	}
	n, err := h.network(r.Context())
	if err != nil {
		return nil, err
	}
	answer := admin.Network{Topology: *n.Graph.Topology, Booked: make([][2]uint64, len(n.Graph.Links))}
	for i := range answer.Booked {
		answer.Booked[i] = [2]uint64{n.booked(te.Arc(2 * i)), n.booked(te.Arc(2*i + 1))}
	}
	id := r.URL.Query().Get("peer")
	if id == "" {
		return answer, nil
	}
	snapshot, err := h.snapshot(r.Context(), id, false)
	if err != nil {
		return nil, err
	}
	if snapshot.Table.Get(plspID) == nil {
		return nil, fail(http.StatusNotFound, "%q has no LSP with PLSP-ID %d", id, plspID)
	}
	router := control.Router{ID: id, Address: snapshot.Head.Addr()}
	router.Declared, _ = settings.NewAdmission(n.config).Match(id, router.Address)
	answer.LSPLinks = n.Trace(router, snapshot.Table.Get(plspID))
	return answer, nil
}

func (h *handler) path(r *http.Request) (any, error) {
	q, err := queryOf(r)
	from, errFrom := required(r, "from")
	to, errTo := required(r, "to")
	if err := errors.Join(err, errFrom, errTo); err != nil {
		return nil, err
	}
	n, err := h.network(r.Context())
	if err != nil {
		return nil, err
	}
	q.From, errFrom = n.node(from)
	q.To, errTo = n.node(to)
	err = errors.Join(errFrom, errTo)
	// A misspelt exclusion would quietly exclude nothing.
	for _, name := range q.ExcludeNodes {
		err = errors.Join(err, n.named(name))
	}
	for _, pair := range q.ExcludeLinks {
		err = errors.Join(err, n.named(pair[0]), n.named(pair[1]))
	}
	if err != nil {
		return nil, err
	}
	q.Booked = n.booked
	path, err := n.Graph.Compute(q)
	if err != nil {
		return nil, fail(http.StatusConflict, "%v", err)
	}
	return admin.ComputedPath{Nodes: n.Graph.Names(path.Arcs), Hops: describe.Hops(control.Hops(n.Graph, path)), Costs: path.Costs}, nil
}

func queryOf(r *http.Request) (q te.Query, err error) {
	setupType := cmp.Or(r.URL.Query().Get("setupType"), "SR")
	if q.SR = strings.EqualFold(setupType, "SR"); !q.SR && !strings.EqualFold(setupType, "RSVP") {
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

func (n *network) named(name string) error {
	if _, ok := n.Graph.Named(name); !ok {
		return fail(http.StatusNotFound, "the topology has no node %q", name)
	}
	return nil
}

func (n *network) node(nameOrAddress string) (te.Node, error) {
	address, _ := netip.ParseAddr(nameOrAddress)
	if node, ok := n.Graph.At(address); ok {
		return node, nil
	}
	node, _ := n.Graph.Named(nameOrAddress)
	return node, n.named(nameOrAddress)
}
