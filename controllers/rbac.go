package controllers

// The operator's permissions. The chart grants them in one namespace or in all.
//
// +kubebuilder:rbac:groups=pce-operator.io,resources=pceclusters;pcepeers;syncpolicies;topologies;topologyfeeds;maintenances,verbs=get;list;watch
// +kubebuilder:rbac:groups=pce-operator.io,resources=pccpeers,verbs=get;list;watch;create;patch;delete
// +kubebuilder:rbac:groups=pce-operator.io,resources=lspintents,verbs=get;list;watch;patch
// +kubebuilder:rbac:groups=pce-operator.io,resources=pceclusters/status;pccpeers/status;pcepeers/status;topologies/status;topologyfeeds/status;lspintents/status;maintenances/status;pceclusters/finalizers,verbs=update
// +kubebuilder:rbac:groups=apps,resources=deployments;statefulsets,verbs=get;list;watch;create;patch
// +kubebuilder:rbac:groups=policy,resources=poddisruptionbudgets,verbs=get;list;watch;create;patch
// +kubebuilder:rbac:groups=networking.k8s.io,resources=networkpolicies,verbs=get;list;watch;create;patch
// +kubebuilder:rbac:groups="",resources=services,verbs=get;list;watch;create;patch
// +kubebuilder:rbac:groups="",resources=secrets,verbs=get;list;watch;create;update
// +kubebuilder:rbac:groups=events.k8s.io,resources=events,verbs=create;patch
//
// To admit and restart etcd members, and to grow or discard their volumes:
//
// +kubebuilder:rbac:groups="",resources=pods,verbs=list;watch;patch;delete
// +kubebuilder:rbac:groups="",resources=persistentvolumeclaims,verbs=get;patch;delete
//
// To remove the relays of a cluster that no longer has spec.relay:
//
// +kubebuilder:rbac:groups=apps,resources=deployments,verbs=delete
// +kubebuilder:rbac:groups=policy,resources=poddisruptionbudgets,verbs=delete
// +kubebuilder:rbac:groups="",resources=services,verbs=delete
