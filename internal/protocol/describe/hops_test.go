package describe

import (
	"slices"
	"testing"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

func TestOnlyASegmentIsABareNumber(t *testing.T) {
	got := Hops([]pcep.Hop{
		{Subobject: pcep.SRLabel(100)}, {Subobject: pcep.SRHop{SID: 100}}, {Subobject: pcep.LabelHop{Label: 100}},
		{Subobject: pcep.ASHop(100)}, {Subobject: pcep.SRLGHop(100)},
	})
	if want := []string{"100", "index 100", "label 100", "AS100", "SRLG 100"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
