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

// Reconciler reconciles the etcd membership of one PCECluster.
type Reconciler struct {
	API     *kube.API
	Etcd    clientv3.Cluster
	Cluster build.Cluster
	// Authority identifies the CA that new pods trust.
	Authority string
}

// Reconcile takes the next steps, and returns the health that it found.
func (r Reconciler) Reconcile(ctx context.Context) (Health, error) {
	replicas, err := r.replicas(ctx, r.API)
	if err == nil && slices.ContainsFunc(replicas, func(s replica) bool { return !s.settled() }) {
		// The cache may not yet show a ticket that the last pass granted.
		replicas, err = r.replicas(ctx, r.API.Live)
	}
	if err != nil {
		return Health{Reason: "Unavailable", Message: err.Error()}, err
	}
	members := r.memberList(ctx, replicas)
	health := healthOf(replicas, members)
	if err := r.removeLostPods(ctx, replicas); err != nil {
		return health, err
	}
	for _, s := range plan(replicas, members) {
		err := r.execute(ctx, s, replicas, members)
		if errors.Is(err, rpctypes.ErrUnhealthy) || errors.Is(err, rpctypes.ErrMemberLearnerNotReady) {
			break // etcd's way to say "not yet"
		} else if err != nil {
			return health, fmt.Errorf("etcd member %s: %w", s.replica.Name, err)
		}
		if event, ok := stepEvents[s.action]; ok {
			r.API.RelatedEvent(ctx, r.Cluster.PCECluster, s.replica.pod, event.eventType, string(s.action), s.replica.Name+" "+event.message)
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

func (r Reconciler) replicas(ctx context.Context, reader client.Reader) ([]replica, error) {
	var pods corev1.PodList
	if err := reader.List(ctx, &pods, client.InNamespace(r.Cluster.Namespace), client.MatchingLabels(r.Cluster.EtcdSelector())); err != nil {
		return nil, err
	}
	byName := map[string]*corev1.Pod{}
	for i := range pods.Items {
		byName[pods.Items[i].Name] = &pods.Items[i]
	}
	var replicas []replica
	for _, member := range r.Cluster.EtcdMembers() {
		replicas = append(replicas, observe(member, byName[member.Name], r.Authority))
	}
	return replicas, nil
}

func (r Reconciler) memberList(ctx context.Context, replicas []replica) memberList {
	if !slices.ContainsFunc(replicas, func(s replica) bool { return s.volume == inUse }) {
		return nil // nobody is there to ask
	}
	ctx, cancel := context.WithTimeout(ctx, etcdTimeout)
	defer cancel()
	list, err := r.Etcd.MemberList(ctx) // linearizable
	if err != nil {
		return nil
	}
	return list.Members
}

func (r Reconciler) execute(ctx context.Context, s step, replicas []replica, members memberList) (err error) {
	etcdCtx, cancel := context.WithTimeout(ctx, etcdTimeout)
	defer cancel()
	pod := s.replica.pod
	switch s.action {
	case found:
		// The token makes a new cluster ID, so that no member of an earlier etcd can mix in.
		return r.setTicket(ctx, pod, string(replicas[0].pod.UID), newCluster, initialCluster(replicas))
	case admit:
		present := slices.DeleteFunc(slices.Clone(replicas), func(s replica) bool { return members.find(s) == nil })
		return r.setTicket(ctx, pod, string(pod.UID), existingCluster, initialCluster(present))
	case revoke:
		return r.setTicket(ctx, pod, "", existingCluster, "")
	case remind:
		// The kubelet can miss a ticket that arrives while it syncs the pod, and looks again
		// only after a minute, or at the pod's next change.
		if now := time.Now().UTC().Truncate(remindInterval).Format(time.RFC3339); pod.Annotations[reminderAnnotation] != now {
			patch := client.MergeFrom(pod.DeepCopy())
			pod.Annotations[reminderAnnotation] = now
			err = client.IgnoreNotFound(r.API.Patch(ctx, pod, patch))
		}
	case remove:
		_, err = r.Etcd.MemberRemove(etcdCtx, members.find(s.replica).ID)
	case add:
		_, err = r.Etcd.MemberAddAsLearner(etcdCtx, []string{s.replica.PeerURL})
	case promote:
		_, err = r.Etcd.MemberPromote(etcdCtx, members.find(s.replica).ID)
	case discard:
		claim := &corev1.PersistentVolumeClaim{ObjectMeta: metav1.ObjectMeta{Namespace: pod.Namespace, Name: s.replica.Claim}}
		if err := r.API.Delete(ctx, claim); client.IgnoreNotFound(err) != nil {
			return err
		}
		fallthrough
	case restart:
		err = client.IgnoreNotFound(r.API.Delete(ctx, pod, client.Preconditions{UID: &pod.UID}))
	}
	return err
}

func (r Reconciler) setTicket(ctx context.Context, pod *corev1.Pod, ticket, state, cluster string) error {
	// A UID in a patch is a precondition: the ticket is for this pod, not for a successor of the same name.
	before := pod.DeepCopy()
	before.UID = ""
	pod.Annotations[build.TicketAnnotation] = ticket
	pod.Annotations[build.InitialStateAnnotation] = state
	pod.Annotations[build.InitialClusterAnnotation] = cluster
	return r.API.Patch(ctx, pod, client.MergeFrom(before))
}

func initialCluster(replicas []replica) string {
	entries := make([]string, len(replicas))
	for i, s := range replicas {
		entries[i] = s.Name + "=" + s.PeerURL
	}
	return strings.Join(entries, ",")
}
