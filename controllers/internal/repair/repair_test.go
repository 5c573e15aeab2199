package repair

import (
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/client-go/rest"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

func topology(name, link, status string) string {
	return fmt.Sprintf(`{"apiVersion": "pce-operator.io/v1alpha1", "kind": "Topology", "metadata": {"name": %q},
		"spec": {"cluster": "core", "links": [{"a": "x", "b": "y", %s}]}, "status": {%s}}`, name, link, status)
}

var stored = []struct{ object, problem string }{
	{topology("sound", `"teMetric": 7`, ""), "[]"},
	{topology("large", `"teMetric": 4294967295`, ""), "[{OutOfRange spec.links[0].teMetric is 4294967295, and is taken as 2147483647}]"},
	{topology("small", `"srlgs": [1, -1e30]`, ""), "[{OutOfRange spec.links[0].srlgs[1] is -1e30, and is taken as -9223372036854775808}]"},
	{topology("both", `"teMetric": 4294967295, "bandwidth": "1e1.5"`, ""), `[{Unreadable spec.links[0].bandwidth is "1e1.5", which cannot be read}]`},
	{topology("shape", `"delay": {"ms": 1}`, ""), `[{Unreadable spec.links[0].delay is {"ms":1}, which cannot be read}]`},
	{topology("status", `"teMetric": 7`, `"links": 99999999999, "conditions": [{"lastTransitionTime": "noon"}]`), "[]"},
}

func TestListsAndWatchesSurviveWhatCannotBeDecoded(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		var items, events []string
		for _, s := range stored {
			items, events = append(items, s.object), append(events, `{"type": "ADDED", "object": `+s.object+"}")
		}
		if r.URL.Query().Has("watch") {
			_, _ = fmt.Fprint(w, strings.Join(events, "\n"))
		} else {
			_, _ = fmt.Fprintf(w, `{"apiVersion": "pce-operator.io/v1alpha1", "kind": "TopologyList", "items": [%s]}`, strings.Join(items, ","))
		}
	}))
	defer server.Close()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	types, mapper := runtime.NewScheme(), meta.NewDefaultRESTMapper(nil)
	must(v1alpha1.AddToScheme(types))
	mapper.Add(v1alpha1.GroupVersion.WithKind("Topology"), meta.RESTScopeNamespace)
	options := client.Options{Scheme: types, Mapper: mapper}

	var list v1alpha1.TopologyList
	plain, err := client.New(&rest.Config{Host: server.URL}, options)
	if must(err); plain.List(t.Context(), &list) == nil {
		t.Fatal("the list decodes without repair")
	}
	api, err := client.NewWithWatch(&rest.Config{Host: server.URL, WrapTransport: Transport(types)}, options)
	must(err)
	must(api.List(t.Context(), &list))
	watch, err := api.Watch(t.Context(), &v1alpha1.TopologyList{})
	must(err)
	defer watch.Stop()
	for i, s := range stored {
		watched, ok := (<-watch.ResultChan()).Object.(*v1alpha1.Topology)
		if !ok {
			t.Fatalf("the watch broke at %s", s.object)
		}
		for _, object := range []*v1alpha1.Topology{&list.Items[i], watched} {
			if got := fmt.Sprint(Problems(object)); got != s.problem || object.Spec.Links[0].A != "x" {
				t.Errorf("%s: got %s and %+v, want %s", object.Name, got, object.Spec, s.problem)
			}
		}
	}
	if got := list.Items[1].Spec.Links[0].TEMetric; got != math.MaxInt32 {
		t.Errorf("the metric became %d", got)
	}
}
