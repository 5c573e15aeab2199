package members

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/controllers/internal/build"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
)

const (
	// etcdTimeout bounds each request to etcd.
	etcdTimeout = 3 * time.Second

	reminderAnnotation = "pce-operator.io/etcd-reminded"
	remindInterval     = 3 * time.Second
)

// Keeper looks after the members of one cluster.
type Keeper struct {
	API     *kube.API
	Etcd    clientv3.Cluster
	Cluster build.Cluster
	// Authority identifies the CA that new pods trust.
	Authority string
}

// Keep takes the next steps, and returns the health that it found.
func (k Keeper) Keep(ctx context.Context) (Health, error) {
	seats, err := k.seats(ctx, k.API)
	if err == nil && slices.ContainsFunc(seats, func(s seat) bool { return !s.settled() }) {
		// The cache may not yet show a ticket that the last pass granted.
		seats, err = k.seats(ctx, k.API.Live)
	}
	if err != nil {
		return Health{Reason: "Unavailable", Message: err.Error()}, err
	}
	members := k.roster(ctx, seats)
	health := assess(seats, members)
	for _, s := range plan(seats, members) {
		err := k.take(ctx, s, seats, members)
		if errors.Is(err, rpctypes.ErrUnhealthy) || errors.Is(err, rpctypes.ErrMemberLearnerNotReady) {
			break // etcd's way to say "not yet"
		} else if err != nil {
			return health, fmt.Errorf("etcd member %s: %w", s.seat.Name, err)
		}
		if event, ok := stepEvents[s.action]; ok {
			k.API.RelatedEvent(ctx, k.Cluster.PCECluster, s.seat.pod, event.eventType, string(s.action), s.seat.Name+" "+event.message)
		}
	}
	return health, nil
}

var stepEvents = map[action]struct{ eventType, message string }{
	found:   {corev1.EventTypeNormal, "starts as a member of a new, empty etcd"},
	remove:  {corev1.EventTypeWarning, "lost its data, and was removed so that it can join again"},
	add:     {corev1.EventTypeNormal, "joins as a learner"},
	promote: {corev1.EventTypeNormal, "has caught up, and votes again"},
	restart: {corev1.EventTypeWarning, "cannot join the other members as it is, and was restarted"},
	discard: {corev1.EventTypeWarning, "belongs to no etcd that can have a quorum; its volume was deleted"},
}

func (k Keeper) seats(ctx context.Context, reader client.Reader) ([]seat, error) {
	var pods corev1.PodList
	if err := reader.List(ctx, &pods, client.InNamespace(k.Cluster.Namespace), client.MatchingLabels(k.Cluster.EtcdSelector())); err != nil {
		return nil, err
	}
	byName := map[string]*corev1.Pod{}
	for i := range pods.Items {
		byName[pods.Items[i].Name] = &pods.Items[i]
	}
	var seats []seat
	for _, member := range k.Cluster.EtcdMembers() {
		seats = append(seats, observe(member, byName[member.Name], k.Authority))
	}
	return seats, nil
}

func (k Keeper) roster(ctx context.Context, seats []seat) roster {
	if !slices.ContainsFunc(seats, func(s seat) bool { return s.volume == inUse }) {
		return nil // nobody is there to ask
	}
	ctx, cancel := context.WithTimeout(ctx, etcdTimeout)
	defer cancel()
	list, err := k.Etcd.MemberList(ctx) // linearizable
	if err != nil {
		return nil
	}
	return list.Members
}

func (k Keeper) take(ctx context.Context, s step, seats []seat, members roster) (err error) {
	etcdCtx, cancel := context.WithTimeout(ctx, etcdTimeout)
	defer cancel()
	pod := s.seat.pod
	switch s.action {
	case found:
		// The token makes a new cluster ID, so that no member of an earlier etcd can mix in.
		return k.setTicket(ctx, pod, string(seats[0].pod.UID), newCluster, initialCluster(seats))
	case admit:
		present := slices.DeleteFunc(slices.Clone(seats), func(s seat) bool { return members.find(s) == nil })
		return k.setTicket(ctx, pod, string(pod.UID), existingCluster, initialCluster(present))
	case revoke:
		return k.setTicket(ctx, pod, "", existingCluster, "")
	case remind:
		// The kubelet can miss a ticket that arrives while it syncs the pod, and looks again
		// only after a minute, or at the pod's next change.
		if now := time.Now().UTC().Truncate(remindInterval).Format(time.RFC3339); pod.Annotations[reminderAnnotation] != now {
			patch := client.MergeFrom(pod.DeepCopy())
			pod.Annotations[reminderAnnotation] = now
			err = client.IgnoreNotFound(k.API.Patch(ctx, pod, patch))
		}
	case remove:
		_, err = k.Etcd.MemberRemove(etcdCtx, members.find(s.seat).ID)
	case add:
		_, err = k.Etcd.MemberAddAsLearner(etcdCtx, []string{s.seat.PeerURL})
	case promote:
		_, err = k.Etcd.MemberPromote(etcdCtx, members.find(s.seat).ID)
	case discard:
		claim := &corev1.PersistentVolumeClaim{ObjectMeta: metav1.ObjectMeta{Namespace: pod.Namespace, Name: s.seat.Claim}}
		if err := k.API.Delete(ctx, claim); client.IgnoreNotFound(err) != nil {
			return err
		}
		fallthrough
	case restart:
		err = client.IgnoreNotFound(k.API.Delete(ctx, pod, client.Preconditions{UID: &pod.UID}))
	}
	return err
}

func (k Keeper) setTicket(ctx context.Context, pod *corev1.Pod, ticket, state, cluster string) error {
	// A UID in a patch is a precondition: the ticket is for this pod, not for a successor of the same name.
	before := pod.DeepCopy()
	before.UID = ""
	pod.Annotations[build.TicketAnnotation] = ticket
	pod.Annotations[build.InitialStateAnnotation] = state
	pod.Annotations[build.InitialClusterAnnotation] = cluster
	return k.API.Patch(ctx, pod, client.MergeFrom(before))
}

func initialCluster(seats []seat) string {
	entries := make([]string, len(seats))
	for i, s := range seats {
		entries[i] = s.Name + "=" + s.PeerURL
	}
	return strings.Join(entries, ",")
}
