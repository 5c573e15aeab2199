package process

import (
	"strings"
	"testing"
)

func TestTheLogIsReadPastALongLine(t *testing.T) {
	var i Instance
	log := strings.Repeat("x", 100_000) + "\n" + `{"msg": "listening for PCEP", "address": "127.0.0.1:4189"}`
	if i.readLog(strings.NewReader(log), make(chan struct{})); i.PCEP != "127.0.0.1:4189" {
		t.Errorf("the PCEP address is %q", i.PCEP)
	}
}
