package crd

import (
	"cmp"
	"io/fs"
	"testing"

	"k8s.io/apiextensions-apiserver/pkg/apis/apiextensions"
	v1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	"k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/validation"
	"sigs.k8s.io/yaml"
)

// readAll returns the embedded CRDs by path.
func readAll(t *testing.T) map[string]*v1.CustomResourceDefinition {
	t.Helper()
	paths, err := fs.Glob(FS, "bases/*.yaml")
	if err != nil || len(paths) == 0 {
		t.Fatal("no CRDs:", err)
	}
	crds := map[string]*v1.CustomResourceDefinition{}
	for _, path := range paths {
		crds[path] = &v1.CustomResourceDefinition{}
		data, err := FS.ReadFile(path)
		if err := cmp.Or(err, yaml.UnmarshalStrict(data, crds[path])); err != nil {
			t.Fatal(err)
		}
	}
	return crds
}

// The API server checks the defaults, and the cost of each CEL rule, only on install.
func TestTheAPIServerAcceptsThem(t *testing.T) {
	for path, written := range readAll(t) {
		if data, _ := FS.ReadFile(path); len(data) > 128<<10 {
			t.Errorf("%s has %d bytes; kubectl apply keeps a copy in an annotation, which holds 256 KiB", path, len(data))
		}
		v1.SetDefaults_CustomResourceDefinition(written)
		var internal apiextensions.CustomResourceDefinition
		if err := v1.Convert_v1_CustomResourceDefinition_To_apiextensions_CustomResourceDefinition(written, &internal, nil); err != nil {
			t.Fatal(err)
		}
		for _, fault := range validation.ValidateCustomResourceDefinition(t.Context(), &internal) {
			t.Errorf("%s: %v", path, fault)
		}
	}
}
