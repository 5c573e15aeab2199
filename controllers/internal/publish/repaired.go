package publish

import (
	"reflect"
	"slices"
	"strings"

	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/controllers/internal/repair"
	"github.com/pce-operator/pce-operator/internal/settings/resolve"
)

// Repaired returns a problem for each object, in r or in more, whose spec could not be read as stored.
func (r Resources) Repaired(more ...client.Object) (problems []resolve.Problem) {
	for _, object := range append(r.all(), more...) {
		for _, problem := range repair.Problems(object) {
			problem.Message = reflect.TypeOf(object).Elem().Name() + " " + object.GetName() + ": " + problem.Message
			problems = append(problems, problem)
		}
	}
	// The cache lists in no fixed order, and status must not change with it.
	slices.SortFunc(problems, func(a, b resolve.Problem) int { return strings.Compare(a.Message, b.Message) })
	return problems
}
