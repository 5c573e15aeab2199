package kube

import (
	"context"
	"strings"
	"testing"
	"testing/synctest"
	"time"
	"unicode/utf8"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/client/fake"
	"sigs.k8s.io/controller-runtime/pkg/client/interceptor"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/build"
)

func TestEnsureWritesOnlyWhatDiffers(t *testing.T) {
	applies := 0
	server := fake.NewClientBuilder().WithInterceptorFuncs(interceptor.Funcs{
		Apply: func(ctx context.Context, c client.WithWatch, object runtime.ApplyConfiguration, options ...client.ApplyOption) error {
			applies++
			return c.Apply(ctx, object, options...)
		},
	}).Build()
	api := New(server, server, nil)
	cluster := build.Cluster{PCECluster: &v1alpha1.PCECluster{}}
	cluster.Name, cluster.Namespace, cluster.UID = "core", "pce", "1"
	cluster.Spec.Service.Annotations = map[string]string{"a": "b"}
	edit := func(change func(*corev1.Service)) {
		live, err := Find[corev1.Service](t.Context(), api, client.ObjectKeyFromObject(cluster))
		if err == nil {
			change(live)
			err = server.Update(t.Context(), live)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	ensure := func(when string, want int) {
		t.Helper()
		applies = 0
		if err := api.Ensure(t.Context(), cluster.Service()); err != nil || applies != want {
			t.Errorf("%s: %d writes, error %v; want %d", when, applies, err, want)
		}
	}

	ensure("at first", 1)
	ensure("again", 0)
	edit(func(s *corev1.Service) { s.Spec.Ports[0].NodePort, s.Labels["theirs"] = 30000, "x" })
	ensure("after others added fields", 0)
	edit(func(s *corev1.Service) { s.Spec.Selector = nil })
	ensure("after a field was removed", 1)
	cluster.Spec.Service.Annotations = nil
	ensure("after the spec dropped a field", 1)

	cluster.UID = "2"
	if err := api.Ensure(t.Context(), cluster.Service()); err == nil {
		t.Error("it took over another cluster's Service")
	}
	edit(func(s *corev1.Service) { s.OwnerReferences = nil })
	ensure("an orphan of the same name", 1)
}

func TestNoSecondHasOverTwentyWrites(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		api := New(nil, nil, nil)
		time.Sleep(time.Hour) // idleness earns no burst
		var times []time.Time
		for i := range 100 {
			if err := api.WaitToWrite(t.Context()); err != nil {
				t.Fatal(err)
			}
			if times = append(times, time.Now()); i >= 20 && times[i].Sub(times[i-20]) <= time.Second {
				t.Fatalf("21 writes in %s", times[i].Sub(times[i-20]))
			}
		}
	})
}

func TestPrintable(t *testing.T) {
	if got, want := Printable("a\x1b[0m\xff\nb"), "a\ufffd[0m\ufffd; b"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if got := Printable(strings.Repeat("€", 1000)); len(got) > 1024 || !utf8.ValidString(got) {
		t.Errorf("%d bytes, valid: %t", len(got), utf8.ValidString(got))
	}
}
