package resolve

import (
	"encoding/json"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

func TestAReverseDirectionInheritsWhatItLacks(t *testing.T) {
	for text, want := range map[string]string{
		`{igpMetric: 10, delay: 1ms, srlgs: [7], reverse: {igpMetric: 20}}`:                       `{"igpMetric":20,"teMetric":20,"delay":1000000,"srlgs":[7]}`,
		`{igpMetric: 10, teMetric: 5, affinities: [1], reverse: {bandwidth: 1k, affinities: []}}`: `{"igpMetric":10,"teMetric":5,"bandwidth":1000}`,
	} {
		var spec v1alpha1.Link
		if err := yaml.UnmarshalStrict([]byte(text), &spec); err != nil {
			t.Fatal(err)
		}
		link, err := resolveLink(*spec.DeepCopy())
		if got, _ := json.Marshal(link.Reverse); err != nil || string(got) != want || link.IGPMetric != 10 {
			t.Errorf("%s has the reverse %s, want %s: %v", text, got, want, err)
		}
	}
}

func TestTooLargeATopologyIsRefusedWithTheLimit(t *testing.T) {
	links := make([]v1alpha1.Link, 170_000)
	topologies := make([]v1alpha1.Topology, 3)
	for i, name := range []string{"a", "b", "c"} {
		topologies[i].Name, topologies[i].Spec.Links = name, links
	}
	if _, culprit, err := Merge(topologies); culprit != "c" || err == nil || !strings.Contains(err.Error(), "510000 links, and the limit is 500000") {
		t.Errorf("Topology %q: %v", culprit, err)
	}
}
