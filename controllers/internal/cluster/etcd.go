package cluster

import (
	"context"
	"errors"
	"fmt"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/controllers/internal/build"
	"github.com/pce-operator/pce-operator/controllers/internal/etcdclient"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
	"github.com/pce-operator/pce-operator/controllers/internal/members"
	"github.com/pce-operator/pce-operator/internal/pki"
	"github.com/pce-operator/pce-operator/internal/settings/resolve"
)

var etcdNotConfigured = members.Health{Reason: "NotConfigured", Message: "see the condition Accepted"}

// reconcileEtcd connects to the cluster's etcd and sets p.etcd. It returns the data
// of the clients' Secret, and whether that is fit to give to pods.
func (p *pass) reconcileEtcd(ctx context.Context) (secret map[string][]byte, usable bool) {
	p.etcd = etcdNotConfigured
	if p.cluster.Spec.Etcd.External != nil {
		return p.useExternalEtcd(ctx)
	}
	authority, secret, err := p.reconcileEtcdCertificates(ctx)
	if !p.ok(err) {
		return nil, false
	}
	p.ok(p.API.Ensure(ctx, p.cluster.EtcdNetworkPolicy()))
	serviceErr := p.API.Ensure(ctx, p.cluster.EtcdService())
	p.ok(p.API.Ensure(ctx, p.cluster.EtcdDisruptionBudget()))
	set, err := p.reconcileStatefulSet(ctx, authority)
	p.ok(err)
	// Somebody else's Service could lead the members' names anywhere.
	if !p.ok(serviceErr) && p.Connections.Get(p.key(p.cluster.Name)) == nil {
		return secret, true
	}
	connection, err := p.Connections.Connect(p.cluster, secret)
	if !p.ok(err) || set == nil {
		return secret, true
	}

	reconciler := members.Reconciler{
		API: p.API, Etcd: connection.Client, Cluster: p.cluster,
		Authority: set.Spec.Template.Annotations[build.AuthorityAnnotation],
	}
	if p.etcd, err = reconciler.Reconcile(ctx); err != nil {
		p.etcd.Message += "; " + err.Error()
	}
	p.quota.Store(0)
	if p.etcd.Quorum {
		p.quota.Store(p.cluster.EtcdQuota())
		p.checkAlarms(ctx, connection)
	}
	return secret, true
}

func (p *pass) useExternalEtcd(ctx context.Context) (secret map[string][]byte, usable bool) {
	if err := p.AllowedEtcd.Check(p.cluster.EtcdEndpoints()); err != nil {
		p.problems = append(p.problems, resolve.Problem{Reason: "EndpointNotAllowed", Message: "spec.etcd.external: " + err.Error()})
		p.Connections.Disconnect(p.key(p.cluster.Name))
		return nil, false
	}
	if name := p.cluster.EtcdClientSecret(); name != "" {
		secret, usable = p.userSecret(ctx, "spec.etcd.external.secretName", name, func(data map[string][]byte) error {
			_, err := etcdclient.Options(p.cluster.EtcdEndpoints(), data)
			return err
		})
		if !usable {
			return nil, false
		}
	}
	// checkEtcd will show whether it answers.
	p.etcd = members.Health{Quorum: true, Reason: members.Healthy}
	if _, err := p.Connections.Connect(p.cluster, secret); err != nil {
		p.etcd = members.Health{Reason: "Unavailable", Message: err.Error()}
	}
	return secret, true
}

// reconcileStatefulSet returns the StatefulSet in force, if there is one of ours, even with an error.
func (p *pass) reconcileStatefulSet(ctx context.Context, authority *pki.Authority) (*appsv1.StatefulSet, error) {
	live, err := kube.Find[appsv1.StatefulSet](ctx, p.API, p.key(p.cluster.EtcdName()))
	if err != nil {
		return nil, err
	}
	desired := p.cluster.StatefulSet(build.Trust{KeyID: authority.KeyID(), Cert: authority.Cert}, live)
	if live == nil {
		if err := p.API.Ensure(ctx, desired); err != nil {
			return nil, err
		}
		return desired, nil
	}
	if err := kube.CheckOwner(live, desired); err != nil {
		return nil, fmt.Errorf("StatefulSet %s: %w", live.Name, err)
	}
	// The quota follows the volumes, and so must wait for them.
	if err := p.growVolumes(ctx, live); err != nil {
		return live, err
	}
	return live, p.reconcileWorkload(ctx, desired, live, desired.Spec.Replicas, live.Spec.Replicas)
}

// growVolumes resizes the claims one by one, because a StatefulSet's template for them cannot change.
func (p *pass) growVolumes(ctx context.Context, set *appsv1.StatefulSet) error {
	size := *p.cluster.ManagedEtcd().VolumeSize
	if size.Cmp(*set.Spec.VolumeClaimTemplates[0].Spec.Resources.Requests.Storage()) <= 0 {
		return nil
	}
	var errs []error
	for _, member := range p.cluster.EtcdMembers() {
		claim := &corev1.PersistentVolumeClaim{}
		err := p.API.Live.Get(ctx, p.key(member.Claim), claim)
		if err == nil && claim.Status.Phase == corev1.ClaimBound && size.Cmp(*claim.Spec.Resources.Requests.Storage()) > 0 {
			patch := client.MergeFrom(claim.DeepCopy())
			claim.Spec.Resources.Requests[corev1.ResourceStorage] = size
			err = p.API.Patch(ctx, claim, patch)
		}
		errs = append(errs, client.IgnoreNotFound(err))
	}
	return errors.Join(errs...)
}
