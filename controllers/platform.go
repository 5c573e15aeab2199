package controllers

import (
	"fmt"

	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/runtime/schema"
)

// platformAssignsIDs reports whether this is OpenShift, which gives each namespace
// a range of user and group IDs, and refuses a pod that asks for any other.
func platformAssignsIDs(kinds meta.RESTMapper) (bool, error) {
	_, err := kinds.RESTMapping(schema.GroupKind{Group: "security.openshift.io", Kind: "SecurityContextConstraints"}, "v1")
	if err != nil && !meta.IsNoMatchError(err) {
		return false, fmt.Errorf("looking for OpenShift's API: %w", err)
	}
	return err == nil, nil
}
