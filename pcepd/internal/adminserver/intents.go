package adminserver

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
)

// intents adds a row for each intent that no head end has taken up, and marks those whose head end is away.
func (h *handler) intents(r *http.Request) (any, error) {
	intents, err := h.store.Intents(r.Context())
	n := h.instance.Network()
	if err != nil || n == nil || len(intents)+len(n.Settings.Intents) == 0 {
		return map[string]any{"intents": intents}, err
	}
	peers, err := h.store.Peers(r.Context())
	up, present := map[string]bool{}, map[ted.NodeIndex]string{}
	for _, p := range peers {
		if up[p.ID] = p.Session == admin.Up; up[p.ID] && p.Sync == admin.Synced {
			present[routerOfPeer(p, n).Node] = p.ID
		}
	}
	recorded := map[string]bool{}
	for i := range intents {
		intent := &intents[i]
		if recorded[intent.Name], intent.HeadEndAway = true, !up[intent.Peer]; intent.HeadEndAway {
			intent.Message = strings.TrimSuffix(intent.Peer+" has no session, so this is the last known state; "+intent.Message, "; ")
		}
	}
	for i := range n.Settings.Intents {
		if wanted := &n.Settings.Intents[i]; !recorded[wanted.Name] && !wanted.Deleting {
			intents = append(intents, notTakenUp(wanted, n, present))
		}
	}
	slices.SortStableFunc(intents, func(a, b admin.Intent) int { return cmp.Compare(a.Name, b.Name) })
	return map[string]any{"intents": intents}, err
}

// notTakenUp says what an intent waits for. Present has the router of each node that has one in sync.
func notTakenUp(wanted *settings.Intent, n *network.Network, present map[ted.NodeIndex]string) admin.Intent {
	intent := admin.Intent{Name: wanted.Name, Generation: wanted.Generation, Phase: admin.UnknownHeadEnd, Message: "the cluster has no topology"}
	if n.TED == nil {
		return intent
	}
	switch node, known := n.TED.Named(wanted.From); {
	case !known:
		intent.Message = fmt.Sprintf("the topology has no node %q", wanted.From)
	case present[node] == "":
		intent.Phase, intent.HeadEndAway = admin.NoHeadEnd, true
		intent.Message = fmt.Sprintf("the router of the head end %s is not connected and in sync", wanted.From)
	default:
		intent.Peer, intent.Phase, intent.Message = present[node], admin.Installing, "the head end's instance has not taken it up yet"
	}
	return intent
}
