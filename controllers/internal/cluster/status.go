package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/equality"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/build"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
	"github.com/pce-operator/pce-operator/controllers/internal/members"
	"github.com/pce-operator/pce-operator/controllers/internal/publish"
	"github.com/pce-operator/pce-operator/internal/settings/resolve"
)

// observation is all that a cluster's status is made from.
type observation struct {
	// deployment and service are empty if they do not exist.
	deployment appsv1.Deployment
	service    corev1.Service
	// pods are the PCE's, and members etcd's.
	pods, members []corev1.Pod
	etcd          members.Health
	problems      []resolve.Problem
	relays        *relayObservation
	// summary is nil until etcd has been read.
	summary *publish.Summary
}

// reconcileStatus writes the status if it changed, and reports whether the cluster is at rest.
func (p *pass) reconcileStatus(ctx context.Context) (settled bool) {
	seen := observation{etcd: p.etcd, problems: p.problems, summary: p.publisher.Summary()}
	if err := errors.Join(p.errs...); err != nil {
		seen.problems = append(seen.problems, resolve.Problem{Reason: "ApplyFailed", Message: err.Error()})
	}
	pods, podsErr := p.currentPods(ctx, p.cluster.PCESelector())
	etcdPods, etcdErr := p.currentPods(ctx, p.cluster.EtcdSelector())
	if !p.ok(cmp.Or(
		podsErr, etcdErr,
		client.IgnoreNotFound(p.deploymentReader().Get(ctx, p.key(p.cluster.Name), &seen.deployment)),
		client.IgnoreNotFound(p.API.Get(ctx, p.key(p.cluster.Name), &seen.service)),
	)) {
		return false
	}
	seen.pods, seen.members = pods, etcdPods
	var err error
	if seen.relays, err = p.observeRelays(ctx, &seen.service); !p.ok(err) {
		return false
	}

	before, updated := p.cluster.Status, p.cluster.DeepCopy()
	updated.Status = seen.status(p.cluster)
	if !equality.Semantic.DeepEqual(before, updated.Status) {
		if time.Since(p.statusWritten) < busyInterval {
			return false
		}
		if err := p.API.UpdateStatus(ctx, updated); apierrors.IsConflict(err) || !p.ok(client.IgnoreNotFound(err)) {
			return false
		}
		p.statusWritten = time.Now()
		p.recordEvents(ctx, before.Conditions, updated)
	}
	return p.etcd.Reason == members.Healthy
}

// currentPods leaves out a pod that was evicted or is on a lost node. It stays in the API long after it has been replaced.
func (p *pass) currentPods(ctx context.Context, selector map[string]string) ([]corev1.Pod, error) {
	var pods corev1.PodList
	err := p.API.List(ctx, &pods, client.InNamespace(p.cluster.Namespace), client.MatchingLabels(selector))
	return slices.DeleteFunc(pods.Items, func(pod corev1.Pod) bool {
		return pod.Status.Phase == corev1.PodFailed || pod.Status.Phase == corev1.PodSucceeded || kube.Overdue(&pod)
	}), err
}

// deploymentReader bypasses the cache during a change, when it could show the last rollout, complete, as the new one.
func (p *pass) deploymentReader() client.Reader {
	if meta.IsStatusConditionFalse(p.cluster.Status.Conditions, v1alpha1.ConditionProgressing) && p.cluster.Status.ObservedGeneration == p.cluster.Generation {
		return p.API
	}
	return p.API.Live
}

// recordEvents records an event for each condition that has changed its reason.
func (p *pass) recordEvents(ctx context.Context, before []metav1.Condition, cluster *v1alpha1.PCECluster) {
	for conditionType, prefix := range map[string]string{v1alpha1.ConditionAccepted: "", v1alpha1.ConditionEtcdHealthy: "Etcd", v1alpha1.ConditionSpread: ""} {
		was, is := meta.FindStatusCondition(before, conditionType), meta.FindStatusCondition(cluster.Status.Conditions, conditionType)
		switch {
		case was != nil && was.Reason == is.Reason, is.Reason == "Starting":
		case is.Status == metav1.ConditionFalse:
			p.API.Event(ctx, cluster, corev1.EventTypeWarning, prefix+is.Reason, is.Message)
		case was != nil:
			p.API.Event(ctx, cluster, corev1.EventTypeNormal, prefix+is.Reason, conditionType+" is now True")
		}
	}
}

func (o *observation) status(cluster build.Cluster) v1alpha1.PCEClusterStatus {
	status := *cluster.Status.DeepCopy()
	status.ObservedGeneration = cluster.Generation
	status.Replicas, status.ReadyReplicas = o.deployment.Status.Replicas, o.deployment.Status.ReadyReplicas
	status.Selector = labels.FormatLabels(cluster.PCESelector())
	status.Address, status.Relay = o.service.Spec.ClusterIP, o.relays.status()
	if ingress := o.service.Status.LoadBalancer.Ingress; len(ingress) > 0 {
		status.Address = cmp.Or(ingress[0].IP, ingress[0].Hostname)
	}
	if containers := o.deployment.Spec.Template.Spec.Containers; len(containers) > 0 {
		status.Image = containers[0].Image
	}
	if o.summary != nil {
		status.Sessions, status.LSPCount, status.Refusals = o.summary.Sessions, o.summary.LSPs, o.summary.Refusals
	}
	for _, condition := range []metav1.Condition{
		o.relays.amend(o.ready(*cluster.Spec.Replicas)),
		kube.Accepted(o.problems),
		kube.Condition(v1alpha1.ConditionEtcdHealthy, o.etcd.Reason == members.Healthy, o.etcd.Reason, o.etcd.Message),
		o.relays.amend(o.progressing(*cluster.Spec.Replicas)),
		spread(o.members, o.pods),
	} {
		condition.ObservedGeneration = cluster.Generation
		meta.SetStatusCondition(&status.Conditions, condition)
	}
	return status
}

func (o *observation) ready(replicas int32) metav1.Condition {
	switch {
	case replicas == 0:
		return kube.Condition(v1alpha1.ConditionReady, false, "ScaledToZero", "spec.replicas is 0")
	case !o.etcd.Quorum:
		return kube.Condition(v1alpha1.ConditionReady, false, "EtcdUnavailable", o.etcd.Message)
	case o.deployment.Status.AvailableReplicas == 0:
		return kube.Condition(v1alpha1.ConditionReady, false, "NoInstanceReady", o.rolloutBlocker())
	}
	return kube.Condition(v1alpha1.ConditionReady, true, "Serving", "")
}

func (o *observation) progressing(replicas int32) metav1.Condition {
	s := o.deployment.Status
	if s.ObservedGeneration == o.deployment.Generation && s.UpdatedReplicas == replicas && s.AvailableReplicas == replicas && len(o.pods) == int(replicas) {
		return kube.Condition(v1alpha1.ConditionProgressing, false, "Complete", "")
	}
	return kube.Condition(v1alpha1.ConditionProgressing, true, "Updating", o.rolloutBlocker())
}

// rolloutBlocker names the first thing that keeps the pods from being as the spec asks.
func (o *observation) rolloutBlocker() string {
	for _, condition := range o.deployment.Status.Conditions {
		if condition.Type == appsv1.DeploymentReplicaFailure && condition.Status == corev1.ConditionTrue {
			return condition.Message
		}
	}
	slices.SortFunc(o.pods, func(a, b corev1.Pod) int { return cmp.Compare(a.Name, b.Name) })
	for i := range o.pods {
		if pod := &o.pods[i]; !kube.Ready(pod) {
			return pod.Name + " " + kube.WhyNotReady(pod)
		}
	}
	return fmt.Sprintf("%d of %d pods are up to date", o.deployment.Status.UpdatedReplicas, len(o.pods))
}
