package kube

import (
	"context"
	"fmt"
	"maps"
	"reflect"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/build"
)

// appliedAnnotation is a digest of what was last applied. It reveals a field that has since been dropped.
const appliedAnnotation = "pce-operator.io/applied"

// Find reads an object, and returns nil if there is none. It asks the API server
// if the cache lacks it, since the cache lags and holds only what has our label.
func Find[T any, P interface {
	*T
	client.Object
}](ctx context.Context, api *API, key client.ObjectKey) (P, error) {
	object := P(new(T))
	if found, err := api.find(ctx, key, object); !found {
		return nil, err
	}
	return object, nil
}

func (a *API) find(ctx context.Context, key client.ObjectKey, into client.Object) (bool, error) {
	err := a.Get(ctx, key, into)
	if apierrors.IsNotFound(err) {
		err = a.Live.Get(ctx, key, into)
	}
	return err == nil, client.IgnoreNotFound(err)
}

// CheckOwner fails unless live has desired's controller, or is an orphan of a cluster of the same name.
func CheckOwner(live, desired metav1.Object) error {
	ours, theirs := metav1.GetControllerOf(desired), metav1.GetControllerOf(live)
	if theirs != nil && theirs.UID == ours.UID || theirs == nil && live.GetLabels()[v1alpha1.ClusterLabel] == ours.Name {
		return nil
	}
	return fmt.Errorf("it exists, and does not belong to this %s", ours.Kind)
}

// Ensure makes an object as desired, by server-side apply, and sends nothing if it already is.
func (a *API) Ensure(ctx context.Context, desired client.Object) error {
	kind, err := a.GroupVersionKindFor(desired)
	if err != nil {
		return err
	}
	desired.GetObjectKind().SetGroupVersionKind(kind)
	if err := a.ensure(ctx, desired); err != nil {
		return fmt.Errorf("%s %s: %w", kind.Kind, desired.GetName(), err)
	}
	return nil
}

func (a *API) ensure(ctx context.Context, desired client.Object) error {
	annotations := map[string]string{}
	maps.Copy(annotations, desired.GetAnnotations())
	annotations[appliedAnnotation] = build.Digest(desired)
	desired.SetAnnotations(annotations)
	want, err := runtime.DefaultUnstructuredConverter.ToUnstructured(desired)
	if err != nil {
		return err
	}
	delete(want, "status")

	live, _ := reflect.New(reflect.TypeOf(desired).Elem()).Interface().(client.Object)
	found, err := a.find(ctx, client.ObjectKeyFromObject(desired), live)
	if err != nil {
		return err
	}
	if found {
		if err := CheckOwner(live, desired); err != nil {
			return err
		}
		have, err := runtime.DefaultUnstructuredConverter.ToUnstructured(live)
		if err != nil || contains(have["metadata"], want["metadata"]) && contains(have["spec"], want["spec"]) {
			return err
		}
	}
	return a.Apply(ctx, client.ApplyConfigurationFromUnstructured(&unstructured.Unstructured{Object: want}),
		client.FieldOwner(build.Manager), client.ForceOwnership)
}

// contains reports whether have is want, but for the fields and trailing items that others added.
func contains(have, want any) bool {
	switch want := want.(type) {
	case map[string]any:
		have, _ := have.(map[string]any)
		for key, value := range want {
			if !contains(have[key], value) {
				return false
			}
		}
		return true
	case []any:
		have, _ := have.([]any)
		for i, value := range want {
			if i >= len(have) || !contains(have[i], value) {
				return false
			}
		}
		return true
	}
	return want == nil || have == want
}
