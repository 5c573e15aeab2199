package build

import (
	"cmp"
	"fmt"
	"strings"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	policyv1 "k8s.io/api/policy/v1"
)

const (
	pcepPort    = 4189
	adminPort   = 8189
	metricsPort = 9189
)

// The keys of Secrets.
const (
	TokenKey    = "token"
	CAKey       = "ca.crt"
	CertKey     = corev1.TLSCertKey
	KeyKey      = corev1.TLSPrivateKeyKey
	UsernameKey = corev1.BasicAuthUsernameKey
	PasswordKey = corev1.BasicAuthPasswordKey
)

// Credentials is the data of the Secrets that PCE pods use.
type Credentials struct {
	AdminToken []byte
	Etcd       map[string][]byte
}

// digest covers what pcepd reads only at start. The token salts the password.
func (c Credentials) digest() string {
	return Digest(c.AdminToken, c.Etcd[CAKey], c.Etcd[UsernameKey], c.Etcd[PasswordKey], len(c.Etcd[CertKey]) > 0)
}

// AdminSecret names the Secret with the admin API's token.
func (c Cluster) AdminSecret() string { return c.Name + "-admin" }

// Deployment runs the PCE pods.
func (c Cluster) Deployment(credentials Credentials) *appsv1.Deployment {
	spec := c.Spec
	annotations := map[string]string{credentialsAnnotation: credentials.digest()}
	deployment := c.deployment(c.Name, spec.Replicas, c.PCESelector(), c.podTemplate(spec.Pod, c.PCESelector(), annotations, c.pcePod(credentials)))
	if update := deployment.Spec.Strategy.RollingUpdate; spec.HostNetwork { // the old pod holds the node's ports
		update.MaxSurge, update.MaxUnavailable = update.MaxUnavailable, update.MaxSurge
	}
	deployment.Annotations = map[string]string{RevisionAnnotation: Digest(
		spec.Image, spec.LogLevel, spec.HostNetwork, spec.Pod, spec.Etcd.External, c.tlsSecret(), credentials.digest(),
	)}
	c.listenForBGP(&deployment.Spec.Template.Spec.Containers[0], deployment.Annotations)
	c.acceptRelays(deployment)
	return deployment
}

// PCEDisruptionBudget guards the PCE pods.
func (c Cluster) PCEDisruptionBudget() *policyv1.PodDisruptionBudget {
	return c.disruptionBudget(c.Name, c.PCESelector())
}

func (c Cluster) pcePod(credentials Credentials) corev1.PodSpec {
	pod := corev1.PodSpec{Containers: []corev1.Container{{
		Name:    "pcepd",
		Image:   cmp.Or(c.Spec.Image, c.Defaults.Image),
		Command: []string{"pcepd", "serve"},
		Env:     []corev1.EnvVar{fieldEnv("POD_NAME", "metadata.name")},
		Ports: []corev1.ContainerPort{
			{Name: "pcep", ContainerPort: pcepPort},
			{Name: "admin", ContainerPort: adminPort},
			{Name: "metrics", ContainerPort: metricsPort},
		},
		// A frozen pod fails its third probe, and leaves the Service, within 8 s.
		ReadinessProbe: probe("/readyz", 2, 3),
		LivenessProbe:  probe("/healthz", 10, 3),
	}}}
	adminHost := ""
	if c.Spec.HostNetwork {
		pod.HostNetwork, pod.DNSPolicy = true, corev1.DNSClusterFirstWithHostNet
		adminHost = "127.0.0.1" // off the routers' network; port-forward still reaches it
	}
	args := []string{
		fmt.Sprintf("--listen=:%d", pcepPort),
		fmt.Sprintf("--admin=%s:%d", adminHost, adminPort),
		fmt.Sprintf("--metrics=:%d", metricsPort),
		"--cluster=" + c.StoreName(),
		"--instance=$(POD_NAME)",
		"--wait-for-config",
		// Routers back off after a refusal, so the Service must drop a pod before it closes sessions.
		"--drain-delay=5s",
		"--drain-period=5s",
		"--log-format=json",
		"--log-level=" + cmp.Or(c.Spec.LogLevel, "info"),
		"--admin-token-file=" + mountSecret(&pod, "admin", c.AdminSecret()) + TokenKey,
		"--etcd=" + strings.Join(c.EtcdEndpoints(), ","),
	}
	args = append(args, c.useEtcdSecret(&pod, credentials.Etcd)...)
	args = append(args, c.usePCEPSSecret(&pod)...)
	pod.Containers[0].Args = args
	return pod
}

// useEtcdSecret gives the pod what the Secret has, and returns the flags for it.
func (c Cluster) useEtcdSecret(pod *corev1.PodSpec, data map[string][]byte) (args []string) {
	if len(data) == 0 {
		return nil
	}
	folder := mountSecret(pod, "etcd", c.EtcdClientSecret())
	if len(data[CAKey]) > 0 {
		args = append(args, "--etcd-ca-file="+folder+CAKey)
	}
	if len(data[CertKey]) > 0 {
		args = append(args, "--etcd-cert-file="+folder+CertKey, "--etcd-key-file="+folder+KeyKey)
	}
	if len(data[UsernameKey]) > 0 {
		secret := corev1.LocalObjectReference{Name: c.EtcdClientSecret()}
		for _, key := range []string{UsernameKey, PasswordKey} {
			pod.Containers[0].Env = append(pod.Containers[0].Env, corev1.EnvVar{
				Name:      "PCEPD_ETCD_" + strings.ToUpper(key),
				ValueFrom: &corev1.EnvVarSource{SecretKeyRef: &corev1.SecretKeySelector{LocalObjectReference: secret, Key: key}},
			})
		}
	}
	return args
}

// usePCEPSSecret mounts the Secret of spec.tls, if there is one, and returns the flags for it.
func (c Cluster) usePCEPSSecret(pod *corev1.PodSpec) (args []string) {
	if c.Spec.TLS == nil {
		return nil
	}
	folder := mountSecret(pod, "pceps", c.tlsSecret())
	return []string{"--tls-cert-file=" + folder + CertKey, "--tls-key-file=" + folder + KeyKey, "--tls-ca-file=" + folder + CAKey}
}

func (c Cluster) tlsSecret() string {
	if c.Spec.TLS == nil {
		return ""
	}
	return string(c.Spec.TLS.SecretName)
}
