package crd

import (
	"os"
	"regexp"
	"slices"
	"testing"

	v1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
)

func TestEveryFieldIsDocumented(t *testing.T) {
	reference, err := os.ReadFile("../../docs/resources.md")
	if err != nil {
		t.Fatal(err)
	}
	kubernetesOwn := []string{"affinity", "conditions", "imagePullSecrets", "resources", "securityContext", "tolerations", "topologySpreadConstraints"}
	var check func(path string, schema v1.JSONSchemaProps)
	check = func(path string, schema v1.JSONSchemaProps) {
		if schema.Items != nil {
			schema = *schema.Items.Schema
		}
		for name, field := range schema.Properties {
			if !regexp.MustCompile("[`.]" + name + "[`.[]").Match(reference) {
				t.Errorf("docs/resources.md lacks %s.%s", path, name)
			}
			if !slices.Contains(kubernetesOwn, name) {
				check(path+"."+name, field)
			}
		}
	}
	for _, crd := range readAll(t) {
		for _, part := range []string{"spec", "status"} {
			check(crd.Spec.Names.Kind+"."+part, crd.Spec.Versions[0].Schema.OpenAPIV3Schema.Properties[part])
		}
	}
}
