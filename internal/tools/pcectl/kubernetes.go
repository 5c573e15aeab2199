package pcectl

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	utilruntime "k8s.io/apimachinery/pkg/util/runtime"
	"k8s.io/client-go/dynamic"
	coreclient "k8s.io/client-go/kubernetes/typed/core/v1"
	"k8s.io/client-go/rest"
	"k8s.io/client-go/tools/clientcmd"
	"k8s.io/client-go/tools/portforward"
	"k8s.io/client-go/transport/spdy"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// lookupTimeout bounds the search for a pod, and then the opening of a port-forward to it.
const lookupTimeout = 20 * time.Second

// throughKubernetes forwards a port to one of the cluster's pods. The API
// server's proxy would drop the token.
func (o *options) throughKubernetes(ctx context.Context, c *call) error {
	kubeconfig := clientcmd.NewNonInteractiveDeferredLoadingClientConfig(&o.kubeconfig, &o.overrides)
	config, err := kubeconfig.ClientConfig()
	if clientcmd.IsEmptyConfig(err) {
		return errors.New("there is no kubeconfig; for a pcepd without Kubernetes, give --address, such as 127.0.0.1:8189")
	} else if err != nil {
		return err
	}
	namespace, _, errNamespace := kubeconfig.Namespace()
	core, errCore := coreclient.NewForConfig(config)
	if err := errors.Join(errNamespace, errCore); err != nil {
		return err
	}
	lookup, cancel := context.WithTimeout(ctx, lookupTimeout)
	defer cancel()
	if c.cluster, err = o.findCluster(lookup, config, namespace); err != nil {
		return err
	}
	secret, err := core.Secrets(namespace).Get(lookup, c.cluster.Name+"-admin", metav1.GetOptions{})
	if err != nil {
		return fmt.Errorf("the admin token: %w", err)
	}
	pods, err := core.Pods(namespace).List(lookup, metav1.ListOptions{LabelSelector: c.cluster.Status.Selector})
	if err != nil {
		return err
	}
	pod, port := bestPod(pods.Items)
	if pod == "" || c.cluster.Status.Selector == "" {
		return fmt.Errorf("PCECluster %s has no running pod; see `kubectl describe pcecluster %[1]s`", c.cluster.Name)
	}
	local, err := forward(ctx, config, core.RESTClient().Post().Namespace(namespace).Resource("pods").Name(pod).SubResource("portforward"), port)
	if err != nil {
		return fmt.Errorf("forwarding to pod %s: %w", pod, err)
	}
	c.Client = &admin.Client{URL: fmt.Sprintf("http://127.0.0.1:%d", local), Token: strings.TrimSpace(string(secret.Data["token"]))}
	return nil
}

func (o *options) findCluster(ctx context.Context, config *rest.Config, namespace string) (*v1alpha1.PCECluster, error) {
	client, err := dynamic.NewForConfig(config)
	if err != nil {
		return nil, err
	}
	list, err := client.Resource(v1alpha1.GroupVersion.WithResource("pceclusters")).Namespace(namespace).List(ctx, metav1.ListOptions{})
	if err != nil {
		return nil, fmt.Errorf("listing PCEClusters (for a pcepd without Kubernetes, give --address): %w", err)
	}
	var names []string
	for _, item := range list.Items {
		if names = append(names, item.GetName()); item.GetName() == o.cluster || o.cluster == "" && len(list.Items) == 1 {
			cluster := &v1alpha1.PCECluster{}
			return cluster, runtime.DefaultUnstructuredConverter.FromUnstructured(item.Object, cluster)
		}
	}
	if len(names) == 0 {
		return nil, fmt.Errorf("namespace %s has no PCECluster", namespace)
	}
	return nil, fmt.Errorf("--cluster must be one of the PCEClusters in namespace %s: %s", namespace, strings.Join(names, ", "))
}

// bestPod prefers a ready pod. A running pod that is not ready can still report what is wrong.
func bestPod(pods []corev1.Pod) (name string, port int32) {
	for _, pod := range pods {
		ready := slices.ContainsFunc(pod.Status.Conditions, func(c corev1.PodCondition) bool {
			return c.Type == corev1.PodReady && c.Status == corev1.ConditionTrue
		})
		for _, container := range pod.Spec.Containers {
			for _, p := range container.Ports {
				if p.Name == "admin" && pod.Status.Phase == corev1.PodRunning && pod.DeletionTimestamp == nil && (name == "" || ready) {
					name, port = pod.Name, p.ContainerPort
				}
			}
		}
	}
	return name, port
}

// hideForwardingErrors stops client-go from logging each connection that a pod refuses.
// A command that outlasts its pod expects those, and reconnects.
func hideForwardingErrors() { utilruntime.ErrorHandlers = nil }

func forward(ctx context.Context, config *rest.Config, request *rest.Request, port int32) (local uint16, err error) {
	transport, upgrader, err := spdy.RoundTripperFor(config)
	if err != nil {
		return 0, err
	}
	dialer := spdy.NewDialer(upgrader, &http.Client{Transport: transport}, http.MethodPost, request.URL())
	ready, failed := make(chan struct{}), make(chan error, 1)
	forwarder, err := portforward.NewOnAddresses(dialer, []string{"127.0.0.1"}, []string{fmt.Sprintf("0:%d", port)}, ctx.Done(), ready, io.Discard, io.Discard)
	if err != nil {
		return 0, err
	}
	go func() { failed <- forwarder.ForwardPorts() }()
	select {
	case <-ready:
	case err := <-failed:
		return 0, errors.Join(err, ctx.Err())
	case <-time.After(lookupTimeout):
		return 0, context.DeadlineExceeded
	}
	ports, err := forwarder.GetPorts()
	if err != nil {
		return 0, err
	}
	return ports[0].Local, nil
}
