package build

import (
	"cmp"
	"fmt"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	policyv1 "k8s.io/api/policy/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
)

// The annotations of an etcd pod. The first three become etcd's flags when its
// container starts; the operator sets them to admit an empty pod (see package etcdgate).
const (
	TicketAnnotation         = "pce-operator.io/etcd-ticket"
	InitialClusterAnnotation = "pce-operator.io/etcd-initial-cluster"
	InitialStateAnnotation   = "pce-operator.io/etcd-initial-state"
	// AuthorityAnnotation identifies the key of the CA that the pod trusts.
	AuthorityAnnotation = "pce-operator.io/etcd-authority"
)

// The containers of an etcd pod, in order.
const (
	InspectContainer = "inspect-volume"
	AwaitContainer   = "await-ticket"
	EtcdContainer    = "etcd"
)

const (
	dataVolume = "data"
	dataMount  = "/var/lib/etcd"
	dataDir    = dataMount + "/data"
)

// Trust is the CA of a managed etcd, which members read only at start.
type Trust struct {
	KeyID string
	Cert  []byte
}

// StatefulSet runs managed etcd. It keeps what cannot or should not change in
// live, which is nil at first.
func (c Cluster) StatefulSet(trust Trust, live *appsv1.StatefulSet) *appsv1.StatefulSet {
	managed := c.ManagedEtcd()
	image := c.Defaults.EtcdImage
	claims := []corev1.PersistentVolumeClaim{{
		ObjectMeta: metav1.ObjectMeta{Name: dataVolume, Labels: c.labels(c.EtcdSelector())},
		Spec: corev1.PersistentVolumeClaimSpec{
			AccessModes:      []corev1.PersistentVolumeAccessMode{corev1.ReadWriteOnce},
			StorageClassName: managed.StorageClassName,
			Resources:        corev1.VolumeResourceRequirements{Requests: corev1.ResourceList{corev1.ResourceStorage: *managed.VolumeSize}},
		},
	}}
	if live != nil {
		// etcd moves one minor version at a time, and the operator's default may be further on.
		image, claims = live.Spec.Template.Spec.Containers[0].Image, live.Spec.VolumeClaimTemplates
	}
	annotations := map[string]string{
		InitialStateAnnotation: "existing",
		AuthorityAnnotation:    trust.KeyID,
		credentialsAnnotation:  Digest(trust.Cert),
	}
	set := &appsv1.StatefulSet{
		ObjectMeta: c.Meta(c.EtcdName(), c.EtcdSelector()),
		Spec: appsv1.StatefulSetSpec{
			Replicas:             &managed.Replicas,
			ServiceName:          c.EtcdName(),
			Selector:             &metav1.LabelSelector{MatchLabels: c.EtcdSelector()},
			PodManagementPolicy:  appsv1.ParallelPodManagement,
			UpdateStrategy:       appsv1.StatefulSetUpdateStrategy{Type: appsv1.RollingUpdateStatefulSetStrategyType},
			Template:             c.podTemplate(managed.Pod, c.EtcdSelector(), annotations, c.etcdPod(cmp.Or(managed.Image, image))),
			VolumeClaimTemplates: claims,
			PersistentVolumeClaimRetentionPolicy: &appsv1.StatefulSetPersistentVolumeClaimRetentionPolicy{
				WhenDeleted: appsv1.PersistentVolumeClaimRetentionPolicyType(managed.VolumeRetention),
				WhenScaled:  appsv1.RetainPersistentVolumeClaimRetentionPolicyType,
			},
		},
	}
	set.Annotations = map[string]string{RevisionAnnotation: Digest(managed, trust.Cert)}
	return set
}

// EtcdDisruptionBudget guards etcd's quorum.
func (c Cluster) EtcdDisruptionBudget() *policyv1.PodDisruptionBudget {
	return c.disruptionBudget(c.EtcdName(), c.EtcdSelector())
}

func (c Cluster) etcdPod(image string) corev1.PodSpec {
	data := corev1.VolumeMount{Name: dataVolume, MountPath: dataMount}
	ticket := corev1.VolumeMount{Name: "ticket", MountPath: "/etc/pce-operator/pod", ReadOnly: true}
	pod := corev1.PodSpec{
		InitContainers: []corev1.Container{{
			Name: InspectContainer, Image: c.Defaults.Image,
			Command:      []string{"pce-operator", "etcd-gate", "inspect", dataDir, corev1.TerminationMessagePathDefault},
			VolumeMounts: []corev1.VolumeMount{data},
		}, {
			Name: AwaitContainer, Image: c.Defaults.Image,
			Command:      []string{"pce-operator", "etcd-gate", "await", dataDir, ticket.MountPath + "/ticket"},
			VolumeMounts: []corev1.VolumeMount{data, ticket},
		}},
		Containers: []corev1.Container{{
			Name: EtcdContainer, Image: image, Command: []string{"etcd"},
			Env: []corev1.EnvVar{
				fieldEnv("POD_NAME", "metadata.name"),
				fieldEnv("ETCD_INITIAL_CLUSTER_TOKEN", annotationPath(TicketAnnotation)),
				fieldEnv("ETCD_INITIAL_CLUSTER", annotationPath(InitialClusterAnnotation)),
				fieldEnv("ETCD_INITIAL_CLUSTER_STATE", annotationPath(InitialStateAnnotation)),
				// etcd keeps this many log entries in memory, and ours are large. As a flag it would stop etcd 3.5.
				{Name: "ETCD_SNAPSHOT_CATCHUP_ENTRIES", Value: "1000"},
			},
			Ports: []corev1.ContainerPort{
				{Name: "client", ContainerPort: etcdClientPort},
				{Name: "peer", ContainerPort: etcdPeerPort},
				{Name: "metrics", ContainerPort: etcdMetricsPort},
			},
			VolumeMounts:   []corev1.VolumeMount{data},
			ReadinessProbe: probe("/readyz", 2, 3),
			LivenessProbe:  probe("/livez", 10, 30), // patient: defragmenting stalls a member
		}},
		Volumes: []corev1.Volume{{Name: ticket.Name, VolumeSource: corev1.VolumeSource{DownwardAPI: &corev1.DownwardAPIVolumeSource{
			Items: []corev1.DownwardAPIVolumeFile{{Path: "ticket", FieldRef: &corev1.ObjectFieldSelector{FieldPath: annotationPath(TicketAnnotation)}}},
		}}}},
	}
	args := c.etcdArgs(mountSecret(&pod, "tls", c.EtcdServerSecret()))
	pod.Containers[0].Args = args
	return pod
}

func (c Cluster) etcdArgs(tlsFolder string) []string {
	self := c.member("$(POD_NAME)")
	args := []string{
		"--name=" + self.Name,
		"--data-dir=" + dataDir,
		fmt.Sprintf("--listen-client-urls=https://0.0.0.0:%d", etcdClientPort),
		fmt.Sprintf("--listen-peer-urls=https://0.0.0.0:%d", etcdPeerPort),
		fmt.Sprintf("--listen-metrics-urls=http://0.0.0.0:%d", etcdMetricsPort),
		"--advertise-client-urls=" + self.ClientURL,
		"--initial-advertise-peer-urls=" + self.PeerURL,
		fmt.Sprintf("--quota-backend-bytes=%d", c.EtcdQuota()),
		"--auto-compaction-mode=periodic",
		"--auto-compaction-retention=1m",
		"--enable-grpc-gateway=false",
		// A member is known by its common name: reverse DNS lags behind a new pod.
		"--peer-cert-allowed-cn=" + c.EtcdServerSecret(),
		"--peer-skip-client-san-verification",
	}
	for _, side := range []string{"--", "--peer-"} {
		args = append(args, side+"client-cert-auth",
			side+"trusted-ca-file="+tlsFolder+CAKey, side+"cert-file="+tlsFolder+CertKey, side+"key-file="+tlsFolder+KeyKey)
	}
	return args
}

func annotationPath(name string) string { return "metadata.annotations['" + name + "']" }
