package adminserver

import (
	"cmp"
	"context"
	"errors"
	"math"
	"net/http"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

func (h *handler) path(r *http.Request) (any, error) {
	n, q, err := h.pathQuery(r)
	if err != nil {
		return nil, err
	}
	var path te.Path
	if cancelled := h.instance.Search(r.Context(), func(ctx context.Context) { path, err = n.Search(ctx, q) }); cancelled != nil {
		return nil, cancelled
	} else if err != nil {
		return nil, fail(http.StatusConflict, "%v", err)
	}
	return computed(n, path), nil
}

func computed(n *te.Network, path te.Path) admin.ComputedPath {
	return admin.ComputedPath{Nodes: n.NodeNames(path.Route), Hops: describe.Hops(path.ERO), Costs: path.Costs, Links: sharesOf(n.Graph, path.Route)}
}

// pathQuery reads what is asked, and finds it in the network.
func (h *handler) pathQuery(r *http.Request) (*te.Network, te.Query, error) {
	q, err := queryOf(r)
	from, errFrom := required(r, "from")
	to, errTo := required(r, "to")
	if err := errors.Join(err, errFrom, errTo); err != nil {
		return nil, q, err
	}
	n, err := h.network()
	if err != nil {
		return nil, q, err
	}
	q.From, errFrom = nodeOf(n.TED.Graph, from)
	q.To, errTo = nodeOf(n.TED.Graph, to)
	err = errors.Join(errFrom, errTo)
	// A misspelt exclusion would quietly exclude nothing.
	for _, name := range q.ExcludeNodes {
		err = errors.Join(err, checkNodeName(n.TED.Graph, name))
	}
	for _, pair := range q.ExcludeLinks {
		err = errors.Join(err, checkNodeName(n.TED.Graph, pair[0]), checkNodeName(n.TED.Graph, pair[1]))
	}
	for _, waypoint := range q.Waypoints {
		err = errors.Join(err, checkNodeName(n.TED.Graph, waypoint.Node))
	}
	if err != nil {
		return nil, q, err
	}
	if q.Bandwidth > 0 {
		load, err := h.instance.Load(r.Context(), n)
		if err != nil {
			return nil, q, err
		}
		q.Booked = load.Draft().Others(nil)
	}
	return n.Paths(), q, nil
}

func queryOf(r *http.Request) (q te.Query, err error) {
	var known bool
	setupType := cmp.Or(r.URL.Query().Get("setupType"), "SR")
	if q.Setup, known = oneOf(setupType, pcep.SetupSR, pcep.SetupSRv6, pcep.SetupRSVP); !known {
		return q, fail(http.StatusBadRequest, "setupType is %q, not SR, SRv6 or RSVP", setupType)
	}
	if r.URL.Query().Get("constraints") != "" {
		if err := decode(r, "constraints", &q.Constraints); err != nil {
			return q, err
		}
	}
	if q.Max.Delay < 0 {
		return q, fail(http.StatusBadRequest, "constraints: the delay is negative")
	}
	metric, known := oneOf(string(q.Metric), "", topology.IGP, topology.TE, topology.Delay, topology.Hops, topology.Labels)
	if !known {
		return q, fail(http.StatusBadRequest, "the metric is %q, not IGP, TE, Delay, Hops or Labels", q.Metric)
	}
	protection, known := oneOf(string(q.Protection),
		"", topology.ProtectionMandatory, topology.ProtectionPreferred, topology.UnprotectedPreferred, topology.UnprotectedMandatory)
	if !known {
		return q, fail(http.StatusBadRequest, "the protection is %q, not Mandatory, Preferred, UnprotectedPreferred or UnprotectedMandatory", q.Protection)
	} else if protection != "" && q.Setup == pcep.SetupRSVP {
		return q, fail(http.StatusBadRequest, "protection needs setupType SR or SRv6")
	}
	msd, err := number(r, "msd", 0, 0, math.MaxUint8)
	q.Metric, q.Protection, q.MSD = metric, protection, int(msd)
	return q, err
}
