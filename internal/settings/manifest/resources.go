package manifest

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	corev1 "k8s.io/api/core/v1"
	"sigs.k8s.io/json"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

// resources collects valid documents by kind.
type resources struct {
	clusters     []sourced[v1alpha1.PCECluster]
	policies     []sourced[v1alpha1.SyncPolicy]
	peers        []sourced[v1alpha1.PCCPeer]
	pces         []sourced[v1alpha1.PCEPeer]
	topologies   []sourced[v1alpha1.Topology]
	feeds        []sourced[v1alpha1.TopologyFeed]
	intents      []sourced[v1alpha1.LSPIntent]
	maintenances []sourced[v1alpha1.Maintenance]
	secrets      []sourced[corev1.Secret]
	byName       map[string][]*document
	warnings     []string
}

type sourced[T any] struct {
	value T
	doc   *document
}

func (r *resources) add(doc *document) error {
	known, err := definitions()
	if err != nil {
		return err
	}
	kind, version := doc.GetKind(), doc.GetAPIVersion()
	definition := known[kind]
	switch {
	case version == "v1" && kind == "Secret":
		return cmp.Or(r.checkUnique(doc), r.addSecret(doc))
	case definition != nil && version != v1alpha1.GroupVersion.String():
		return fmt.Errorf("%s: apiVersion: %q must be %s", doc, version, v1alpha1.GroupVersion)
	case definition == nil && strings.HasPrefix(version, v1alpha1.GroupVersion.Group):
		return fmt.Errorf("%s: kind: must be one of %s", doc, strings.Join(slices.Sorted(maps.Keys(known)), ", "))
	case definition == nil:
		r.warn(doc, "ignored: not a resource of %s", v1alpha1.GroupVersion.Group)
		return nil
	}
	faults, warnings := checkBandwidths(doc.Object["spec"], "spec")
	if len(faults) > 0 {
		return refusal(doc, faults)
	}
	for _, warning := range collapse(warnings) {
		r.warn(doc, "%s", warning)
	}
	if err := cmp.Or(definition.admit(doc), r.checkUnique(doc)); err != nil {
		return err
	}
	switch kind {
	case "PCECluster":
		return decode(doc, &r.clusters)
	case "SyncPolicy":
		return decode(doc, &r.policies)
	case "PCCPeer":
		return decode(doc, &r.peers)
	case "PCEPeer":
		return decode(doc, &r.pces)
	case "Topology":
		return decode(doc, &r.topologies)
	case "TopologyFeed":
		return decode(doc, &r.feeds)
	case "Maintenance":
		return decode(doc, &r.maintenances)
	case "LSPIntent":
		return decode(doc, &r.intents)
	}
	return fmt.Errorf("%s: this kind cannot be read from a file", doc)
}

func (r *resources) addSecret(doc *document) error {
	if err := decode(doc, &r.secrets); err != nil {
		return err
	}
	secret := &r.secrets[len(r.secrets)-1].value
	if secret.Data == nil {
		secret.Data = map[string][]byte{}
	}
	for key, value := range secret.StringData {
		secret.Data[key] = []byte(value)
	}
	return nil
}

// checkUnique refuses a second resource of one name, which would hide the first.
func (r *resources) checkUnique(doc *document) error {
	key := doc.GetKind() + "/" + doc.GetName()
	for _, other := range r.byName[key] {
		if a, b := doc.GetNamespace(), other.GetNamespace(); a == b || a == "" || b == "" {
			return fmt.Errorf("%s: metadata.name: already used at %s:%d", doc, other.file, other.line)
		}
	}
	if r.byName == nil {
		r.byName = map[string][]*document{}
	}
	r.byName[key] = append(r.byName[key], doc)
	return nil
}

func decode[T any](doc *document, into *[]sourced[T]) error {
	data, err := doc.MarshalJSON()
	if err != nil {
		return fmt.Errorf("%s: %w", doc, err)
	}
	item := sourced[T]{doc: doc}
	unknown, err := json.UnmarshalStrict(data, &item.value)
	if err := errors.Join(append(unknown, err)...); err != nil {
		return fmt.Errorf("%s: %w", doc, err)
	}
	*into = append(*into, item)
	return nil
}

func (r *resources) warn(doc *document, format string, args ...any) {
	r.warnings = append(r.warnings, fmt.Sprintf("%s: %s", doc, fmt.Sprintf(format, args...)))
}
