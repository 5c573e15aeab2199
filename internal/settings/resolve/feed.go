package resolve

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/settings"
)

// TooManyFeeds is the reason of a TopologyFeed beyond settings.MaxFeeds.
const TooManyFeeds = "TooManyFeeds"

func (r *resolver) resolveFeeds() {
	r.FeedProblems = map[string][]Problem{}
	for _, resource := range oldestFirst(r.Feeds) {
		if problem := r.resolveFeed(resource.Name, resource.Spec); problem != nil {
			r.FeedProblems[resource.Name] = []Problem{*problem}
		}
	}
}

func (r *resolver) resolveFeed(name string, spec v1alpha1.TopologyFeedSpec) (problem *Problem) {
	if len(r.Config.Feeds) == settings.MaxFeeds {
		return &Problem{TooManyFeeds, fmt.Sprintf("a cluster has at most %d TopologyFeeds; this one is ignored", settings.MaxFeeds)}
	}
	feed := settings.Feed{
		Name: name, ASN: uint32(spec.ASN), LocalASN: uint32(cmp.Or(spec.LocalASN, spec.ASN)),
		Connect: spec.Connect, StaleTimeout: durationOr(spec.StaleTimeout, 0),
	}
	if spec.Connect {
		feed.Port = uint16(spec.Port)
	}
	var err error
	feed.Address, err = parseAddress("address", spec.Address)
	rival := slices.IndexFunc(r.Config.Feeds, func(f settings.Feed) bool { return f.Address == feed.Address && f.Port == feed.Port })
	switch ref := spec.Authentication.MD5KeySecretRef; {
	case err != nil:
		problem = &Problem{InvalidAddress, err.Error()}
	case rival >= 0:
		problem = &Problem{Conflict, fmt.Sprintf("TopologyFeed %s already declares %v", r.Config.Feeds[rival].Name, feed.Address)}
	case ref != nil:
		feed.MD5Key, problem = r.md5Key(ref)
	}
	// A suspended feed stays in the configuration, so that a mistake makes its topology stale and does not delete it.
	if problem != nil {
		feed.Suspended, problem.Message = problem.Message, problem.Message+"; this feed gets no session"
	}
	r.Config.Feeds = append(r.Config.Feeds, feed)
	return problem
}
