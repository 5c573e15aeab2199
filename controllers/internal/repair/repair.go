package repair

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/internal/settings/resolve"
)

// The reasons of a repaired spec's problem.
const (
	// OutOfRange is a number that is in force as the nearest one that its type holds.
	OutOfRange = "OutOfRange"
	// Unreadable is any other value. It was dropped, so the spec must not be acted on.
	Unreadable = "Unreadable"
)

// annotation carries "reason: message" from the transport to the reconcilers. It is never stored.
const annotation = "pce-operator.io/repaired"

// Problems returns what had to be repaired in an object's spec: nothing, or the gravest problem.
func Problems(object metav1.Object) []resolve.Problem {
	if reason, message, _ := strings.Cut(object.GetAnnotations()[annotation], ": "); reason == OutOfRange || reason == Unreadable {
		return []resolve.Problem{{Reason: reason, Message: message}}
	}
	return nil
}

// repairDocument repairs an object, or each item of a list, so that it decodes as typed does.
func repairDocument(document []byte, typed any) []byte {
	var fields map[string]any
	decoder := json.NewDecoder(bytes.NewReader(document))
	decoder.UseNumber()
	if decoder.Decode(&fields) != nil {
		return document
	}
	objects, goType := []any{fields}, reflect.TypeOf(typed).Elem()
	if items, isList := goType.FieldByName("Items"); isList {
		objects, _ = fields["items"].([]any)
		goType = items.Type.Elem()
	}
	for _, object := range objects {
		var r repairer
		r.fit("", object, goType)
		r.mark(object)
	}
	repaired, _ := json.Marshal(fields) // it came from JSON
	return repaired
}

// repairer collects the problems of one object's spec. Its status is the operator's own to write again.
type repairer struct{ problems []string }

// fit returns a value that decodes into a Go type. It changes maps and lists in place.
func (r *repairer) fit(path string, value any, goType reflect.Type) any {
	encoded, _ := json.Marshal(value)
	if json.Unmarshal(encoded, reflect.New(goType).Interface()) == nil {
		return value
	}
	for goType.Kind() == reflect.Pointer {
		goType = goType.Elem()
	}
	switch value := value.(type) {
	case map[string]any:
		if goType.Kind() == reflect.Map || goType.Kind() == reflect.Struct && !decodesItself(goType) {
			for name, field := range value {
				if fieldType := typeOfField(goType, name); fieldType != nil {
					value[name] = r.fit(path+"."+name, field, fieldType)
				}
			}
			return value
		}
	case []any:
		if goType.Kind() == reflect.Slice {
			for i, item := range value {
				value[i] = r.fit(fmt.Sprintf("%s[%d]", path, i), item, goType.Elem())
			}
			return value
		}
	case json.Number:
		if number, _ := value.Float64(); reflect.Zero(goType).CanInt() {
			if largest := int64(1)<<(goType.Bits()-1) - 1; number >= float64(largest) {
				return r.note(OutOfRange, path, encoded, largest)
			} else if number <= float64(-largest-1) {
				return r.note(OutOfRange, path, encoded, -largest-1)
			}
		}
	}
	return r.note(Unreadable, path, encoded, nil)
}

func (r *repairer) note(reason, path string, was []byte, now any) any {
	if strings.HasPrefix(path, ".spec") {
		problem := fmt.Sprintf("%s: %s is %.40s, which cannot be read", reason, path[1:], was)
		if now != nil {
			problem = fmt.Sprintf("%s: %s is %.40s, and is taken as %v", reason, path[1:], was, now)
		}
		r.problems = append(r.problems, problem)
	}
	return now
}

func (r *repairer) mark(object any) {
	fields, _ := object.(map[string]any)
	metadata, _ := fields["metadata"].(map[string]any)
	if r.problems == nil || metadata == nil {
		return
	}
	annotations, _ := metadata["annotations"].(map[string]any)
	if annotations == nil {
		annotations = map[string]any{}
	}
	// Unreadable sorts after OutOfRange.
	annotations[annotation], metadata["annotations"] = slices.Max(r.problems), annotations
}

func decodesItself(goType reflect.Type) bool {
	return reflect.PointerTo(goType).Implements(reflect.TypeFor[json.Unmarshaler]())
}

// typeOfField returns the type of a map's values, or of a struct's field by its JSON name, or nil.
func typeOfField(goType reflect.Type, name string) reflect.Type {
	if goType.Kind() == reflect.Map {
		return goType.Elem()
	}
	for _, field := range reflect.VisibleFields(goType) {
		if tag, _, _ := strings.Cut(field.Tag.Get("json"), ","); tag == name {
			return field.Type
		}
	}
	return nil
}
