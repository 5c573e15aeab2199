// Package cluster reconciles PCEClusters.
package cluster

import (
	"context"
	"errors"
	"sync"
	"time"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/build"
	"github.com/pce-operator/pce-operator/controllers/internal/etcdclient"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
	"github.com/pce-operator/pce-operator/controllers/internal/members"
	"github.com/pce-operator/pce-operator/controllers/internal/repair"
	"github.com/pce-operator/pce-operator/internal/settings/resolve"
)

// etcd sends Kubernetes no events, so a cluster is also reconciled on a timer.
const (
	steadyInterval = 5 * time.Second
	busyInterval   = time.Second
)

// Reconciler brings each PCECluster's objects, etcd and stored configuration in line with its spec.
type Reconciler struct {
	API         *kube.API
	Connections *etcdclient.Registry
	Defaults    build.Defaults
	// AllowedEtcd is the external etcds that clusters may use.
	AllowedEtcd      etcdclient.Allowlist
	IntentFinalizers bool

	mu     sync.Mutex
	states map[types.NamespacedName]*clusterState
}

// pass is one reconciliation. A step that fails is recorded, and the steps that
// do not depend on it still run: a bad Service must not hold up etcd's recovery.
type pass struct {
	*Reconciler
	*clusterState
	cluster build.Cluster

	// problems are for the user to fix; errs may pass with a retry.
	problems []resolve.Problem
	errs     []error
	etcd     members.Health
}

// Reconcile implements reconcile.Reconciler.
func (r *Reconciler) Reconcile(ctx context.Context, request reconcile.Request) (reconcile.Result, error) {
	cluster := &v1alpha1.PCECluster{}
	err := r.API.Get(ctx, request.NamespacedName, cluster)
	if apierrors.IsNotFound(err) || err == nil && cluster.DeletionTimestamp != nil {
		// There is no finalizer: owner references remove the rest, with or without the operator.
		r.forget(request.NamespacedName)
		return reconcile.Result{}, nil
	} else if err != nil {
		return reconcile.Result{}, err
	}

	p := &pass{Reconciler: r, clusterState: r.stateOf(ctx, cluster), cluster: build.Cluster{PCECluster: cluster, Defaults: r.Defaults}}
	if p.problems = repair.Problems(cluster); unreadable(p.problems) {
		p.etcd = etcdNotConfigured
	} else {
		etcdSecret, usable := p.reconcileEtcd(ctx)
		p.checkEtcd(ctx)
		if p.findFeeds(ctx) {
			p.reconcilePCE(ctx, etcdSecret, usable)
		}
		p.reconcileConfig(ctx)
	}
	p.secrets.sweep()
	settled := p.reconcileStatus(ctx)

	if err := errors.Join(p.errs...); err != nil {
		return reconcile.Result{}, err
	}
	if settled {
		return reconcile.Result{RequeueAfter: steadyInterval}, nil
	}
	return reconcile.Result{RequeueAfter: busyInterval}, nil
}

// ok records err, and reports whether it is nil.
func (p *pass) ok(err error) bool {
	// A namespace that is being deleted refuses new objects, and takes the cluster next.
	if err != nil && !apierrors.HasStatusCause(err, corev1.NamespaceTerminatingCause) {
		p.errs = append(p.errs, err)
	}
	return err == nil
}

func (p *pass) key(name string) types.NamespacedName {
	return types.NamespacedName{Namespace: p.cluster.Namespace, Name: name}
}
