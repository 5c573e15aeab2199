// Package controllers is the operator.
//
//	internal/cluster     reconciles a PCECluster: its objects, configuration and status
//	internal/build       makes those objects
//	internal/members     forms and repairs managed etcd
//	internal/publish     turns the state in etcd into the status of the other resources
//	internal/etcdclient  connects to each cluster's etcd
//	internal/kube        applies objects, and limits the rate of writes
//	internal/repair      reads stored resources that Go cannot decode
package controllers

import (
	"context"
	"errors"
	"fmt"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	networkingv1 "k8s.io/api/networking/v1"
	policyv1 "k8s.io/api/policy/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/client-go/kubernetes/scheme"
	"k8s.io/client-go/rest"
	"sigs.k8s.io/controller-runtime/pkg/cache"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/healthz"
	"sigs.k8s.io/controller-runtime/pkg/manager"
	metrics "sigs.k8s.io/controller-runtime/pkg/metrics/server"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/build"
	"github.com/pce-operator/pce-operator/controllers/internal/cluster"
	"github.com/pce-operator/pce-operator/controllers/internal/etcdclient"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
	"github.com/pce-operator/pce-operator/controllers/internal/publish"
	"github.com/pce-operator/pce-operator/controllers/internal/repair"
)

// Options configures the operator.
type Options struct {
	// Image and EtcdImage are for clusters whose spec names none.
	Image, EtcdImage string
	// Namespace is where the operator runs. With SingleNamespace it watches no other.
	Namespace       string
	SingleNamespace bool

	// AllowedEtcdEndpoints limits the external etcds that the operator dials. Nil allows any, and an empty list none.
	AllowedEtcdEndpoints *[]string
	// NoIntentFinalizers is for an operator that is uninstalled together with its CRDs.
	NoIntentFinalizers bool

	MetricsAddress, HealthAddress string
}

// Options has been comparable since the first release, so a list in it is a pointer.
var _ map[Options]bool

// Setup returns a manager that has every controller, ready to start.
func Setup(ctx context.Context, config *rest.Config, options Options) (manager.Manager, error) {
	types := runtime.NewScheme()
	if err := errors.Join(scheme.AddToScheme(types), v1alpha1.AddToScheme(types)); err != nil {
		return nil, err
	}
	if options.AllowedEtcdEndpoints == nil {
		options.AllowedEtcdEndpoints = &[]string{"*"}
	}
	allowed, err := etcdclient.ParseAllowlist(*options.AllowedEtcdEndpoints)
	if err != nil {
		return nil, fmt.Errorf("allowed etcd endpoints: %w", err)
	}
	config = rest.CopyConfig(config)
	config.Wrap(repair.Transport(types))
	mgr, err := manager.New(config, manager.Options{
		Scheme:                        types,
		Cache:                         cacheOptions(options),
		Client:                        client.Options{FieldOwner: build.Manager},
		Metrics:                       metrics.Options{BindAddress: options.MetricsAddress},
		HealthProbeBindAddress:        options.HealthAddress,
		LeaderElection:                true,
		LeaderElectionID:              build.Manager,
		LeaderElectionNamespace:       options.Namespace,
		LeaderElectionReleaseOnCancel: true,
	})
	if err != nil {
		return nil, err
	}

	assignsIDs, err := platformAssignsIDs(mgr.GetRESTMapper())
	if err != nil {
		return nil, err
	}
	api := kube.New(mgr.GetClient(), mgr.GetAPIReader(), mgr.GetEventRecorder(build.Manager))
	connections := &etcdclient.Registry{}
	clusters := &cluster.Reconciler{
		API: api, Connections: connections, AllowedEtcd: allowed, IntentFinalizers: !options.NoIntentFinalizers,
		Defaults: build.Defaults{Image: options.Image, EtcdImage: options.EtcdImage, Namespace: options.Namespace, PlatformAssignsIDs: assignsIDs},
	}
	if err := errors.Join(
		clusters.Register(mgr),
		publish.Register(ctx, mgr, api),
		mgr.AddHealthzCheck("ping", healthz.Ping),
		mgr.AddReadyzCheck("ping", healthz.Ping),
	); err != nil {
		return nil, fmt.Errorf("registering the controllers: %w", err)
	}
	return mgr, nil
}

// cacheOptions keeps the operator's memory independent of what else runs in Kubernetes.
func cacheOptions(options Options) cache.Options {
	ours := cache.ByObject{Label: labels.SelectorFromSet(labels.Set{build.ManagedByLabel: build.Manager})}
	result := cache.Options{
		DefaultTransform: cache.TransformStripManagedFields(),
		ByObject: map[client.Object]cache.ByObject{
			&appsv1.Deployment{}:            ours,
			&appsv1.StatefulSet{}:           ours,
			&corev1.Pod{}:                   ours,
			&corev1.Service{}:               ours,
			&policyv1.PodDisruptionBudget{}: ours,
			&networkingv1.NetworkPolicy{}:   ours,
			&corev1.Secret{}:                {Transform: keepOnlyVersion},
		},
	}
	if options.SingleNamespace {
		result.DefaultNamespaces = map[string]cache.Config{options.Namespace: {}}
	}
	return result
}

// keepOnlyVersion drops a Secret's annotations, in which kubectl leaves a copy of its data.
func keepOnlyVersion(object any) (any, error) {
	if secret, ok := object.(*metav1.PartialObjectMetadata); ok {
		secret.ObjectMeta = metav1.ObjectMeta{Namespace: secret.Namespace, Name: secret.Name, UID: secret.UID, ResourceVersion: secret.ResourceVersion}
	}
	return object, nil
}
