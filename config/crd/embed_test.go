package crd

import (
	"io/fs"
	"testing"

	"k8s.io/apiextensions-apiserver/pkg/apis/apiextensions"
	v1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	"k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/validation"
	"sigs.k8s.io/yaml"
)

// The API server checks the defaults, and the cost of each CEL rule, only on install.
func TestTheAPIServerAcceptsThem(t *testing.T) {
	paths, err := fs.Glob(FS, "bases/*.yaml")
	if err != nil || len(paths) == 0 {
		t.Fatal("no CRDs:", err)
	}
	for _, path := range paths {
		data, err := FS.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if len(data) > 128<<10 {
			t.Errorf("%s has %d bytes; kubectl apply keeps a copy in an annotation, which holds 256 KiB", path, len(data))
		}
		var written v1.CustomResourceDefinition
		if err := yaml.UnmarshalStrict(data, &written); err != nil {
			t.Fatal(err)
		}
		v1.SetDefaults_CustomResourceDefinition(&written)
		var internal apiextensions.CustomResourceDefinition
		if err := v1.Convert_v1_CustomResourceDefinition_To_apiextensions_CustomResourceDefinition(&written, &internal, nil); err != nil {
			t.Fatal(err)
		}
		for _, fault := range validation.ValidateCustomResourceDefinition(t.Context(), &internal) {
			t.Errorf("%s: %v", path, fault)
		}
	}
}
