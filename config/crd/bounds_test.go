package crd

import (
	"math"
	"regexp"
	"testing"

	v1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
)

// Before Kubernetes 1.36 the API server does not enforce an integer's format.
// Only a minimum and a maximum keep it from storing a number that Go cannot decode.
func TestEveryNumberIsBounded(t *testing.T) {
	for path, crd := range readAll(t) {
		numbers := 0
		walk(crd.Spec.Names.Kind, crd.Spec.Versions[0].Schema.OpenAPIV3Schema, func(path string, field *v1.JSONSchemaProps) {
			if field.Type == "integer" || field.Type == "number" || field.XIntOrString {
				numbers++
				if problem := unbounded(field); problem != "" {
					t.Errorf("%s %s", path, problem)
				}
			}
		})
		if numbers == 0 {
			t.Errorf("the walk found no number in %s", path)
		}
	}
}

func unbounded(field *v1.JSONSchemaProps) string {
	if field.XIntOrString { // a quantity
		for _, unparsable := range []string{"1e1.5", "1e99999999999999999999"} {
			if regexp.MustCompile(field.Pattern).MatchString(unparsable) {
				return "admits " + unparsable
			}
		}
		return ""
	}
	// JSON keeps integers exact up to 2^53.
	limits, ok := map[string][2]float64{"int32": {math.MinInt32, math.MaxInt32}, "int64": {-1 << 53, 1 << 53}}[field.Format]
	switch {
	case !ok:
		return "is neither an int32 nor an int64"
	case field.Minimum == nil || field.Maximum == nil:
		return "lacks a minimum or a maximum"
	case *field.Minimum < limits[0] || *field.Maximum > limits[1]:
		return "has bounds that do not fit " + field.Format
	}
	return ""
}

func walk(path string, schema *v1.JSONSchemaProps, visit func(string, *v1.JSONSchemaProps)) {
	visit(path, schema)
	for name, field := range schema.Properties {
		walk(path+"."+name, &field, visit)
	}
	if schema.Items != nil {
		walk(path+"[]", schema.Items.Schema, visit)
	}
	if values := schema.AdditionalProperties; values != nil && values.Schema != nil {
		walk(path+".*", values.Schema, visit)
	}
}
