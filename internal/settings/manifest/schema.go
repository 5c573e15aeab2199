package manifest

import (
	"context"
	"fmt"
	"io/fs"
	"slices"
	"sync"

	"k8s.io/apiextensions-apiserver/pkg/apis/apiextensions"
	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/cel"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/defaulting"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/listtype"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/objectmeta"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/pruning"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/validation"
	metavalidation "k8s.io/apimachinery/pkg/api/validation"
	"k8s.io/apimachinery/pkg/util/validation/field"
	celconfig "k8s.io/apiserver/pkg/apis/cel"
	"sigs.k8s.io/yaml"

	"github.com/pce-operator/pce-operator/config/crd"
)

// definition is a CRD, ready to do what the API server does on a create.
type definition struct {
	structure *schema.Structural
	values    validation.SchemaValidator
	rules     *cel.Validator
}

// definitions returns the embedded CRDs by kind.
var definitions = sync.OnceValues(func() (map[string]*definition, error) {
	paths, err := fs.Glob(crd.FS, "bases/*.yaml")
	if err != nil {
		return nil, err
	}
	byKind := map[string]*definition{}
	for _, path := range paths {
		kind, d, err := compile(path)
		if err != nil {
			return nil, fmt.Errorf("embedded CRD %s: %w", path, err)
		}
		byKind[kind] = d
	}
	return byKind, nil
})

func compile(path string) (kind string, d *definition, err error) {
	data, err := crd.FS.ReadFile(path)
	if err != nil {
		return "", nil, err
	}
	var source apiextensionsv1.CustomResourceDefinition
	if err := yaml.Unmarshal(data, &source); err != nil {
		return "", nil, err
	}
	var props apiextensions.JSONSchemaProps
	err = apiextensionsv1.Convert_v1_JSONSchemaProps_To_apiextensions_JSONSchemaProps(source.Spec.Versions[0].Schema.OpenAPIV3Schema, &props, nil)
	if err != nil {
		return "", nil, err
	}
	d = &definition{}
	if d.structure, err = schema.NewStructural(&props); err != nil {
		return "", nil, err
	}
	if d.values, _, err = validation.NewSchemaValidator(&props); err != nil {
		return "", nil, err
	}
	d.rules = cel.NewValidator(d.structure, true, celconfig.PerCallLimit)
	return source.Spec.Names.Kind, d, nil
}

// admit fills in the defaults of a resource, or says why the API server would refuse it.
func (d *definition) admit(doc *document) error {
	object := doc.Object
	delete(object, "status")
	metadata, _, unknown, err := objectmeta.GetObjectMetaWithOptions(object, objectmeta.ObjectMetaOptions{ReturnUnknownFieldPaths: true})
	if err != nil {
		return fmt.Errorf("%s: metadata: %w", doc, err)
	}
	unknown = append(unknown, pruning.PruneWithOptions(object, d.structure, true, schema.UnknownFieldPathOptions{TrackUnknownFieldPaths: true})...)
	var faults []string
	for _, path := range unknown {
		faults = append(faults, fmt.Sprintf("unknown field %q", path))
	}
	if len(faults) > 0 {
		return refusal(doc, faults)
	}

	defaulting.PruneNonNullableNullsWithoutDefaults(object, d.structure)
	defaulting.Default(object, d.structure)
	if metadata == nil {
		return refusal(doc, []string{"metadata.name: Required value"})
	}
	invalid := slices.Concat(
		metavalidation.ValidateObjectMeta(metadata, metadata.Namespace != "", metavalidation.NameIsDNSSubdomain, field.NewPath("metadata")),
		validation.ValidateCustomResource(nil, object, d.values),
		listtype.ValidateListSetsAndMaps(nil, d.structure, object),
	)
	if len(invalid) == 0 { // the rules take the types for granted
		invalid, _ = d.rules.Validate(context.Background(), nil, d.structure, object, nil, celconfig.RuntimeCELCostBudget)
	}
	for _, fault := range invalid {
		if fault.Field == (*field.Path)(nil).String() {
			faults = append(faults, fault.Detail)
		} else {
			faults = append(faults, fault.Error())
		}
	}
	return refusal(doc, faults)
}
