package peer

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/emulator"
	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// dialogue joins the real machines of both roles, and writes down what passes.
type dialogue struct {
	*conn
	router *emulator.Router
	text   strings.Builder
	wire   []byte
	// state describes etcd, or the router, whenever that changes.
	state     func() string
	lastState string
	// tamper, if set, says what arrives in place of each message of the PCE.
	tamper func(pcep.Message) []pcep.Message
}

func routerConfig(flags string) emulator.Config {
	return emulator.Config{
		SpeakerEntityID: "pe1", Keepalive: 30, DeadTimer: 120, Flags: pceptest.Flags(flags), MSD: 10, StartVersion: 39, History: 10,
		TriggersPerMinute: 60, RedelegationTimeout: 30 * time.Second, StateTimeout: time.Minute,
	}
}

// at42 begins after a session that left LSPs 1 to 3 in etcd, at version 42.
func at42(t *testing.T, config emulator.Config) *dialogue {
	d := &dialogue{conn: newCluster(t).dial(), router: emulator.Boot(config)}
	d.state = func() string { return "etcd: " + d.stored() }
	d.set(1, 1).set(2, 2).set(3, 3).connect().disconnect().holds(seed)
	return d.restart()
}

// restart forgets what has been written down.
func (d *dialogue) restart() *dialogue {
	d.text.Reset()
	d.lastState = ""
	return d.exchange()
}

func (d *dialogue) note(format string, args ...any) *dialogue {
	fmt.Fprintf(&d.text, "# "+format+"\n", args...)
	return d
}

func (d *dialogue) connect() *dialogue {
	d.conn = d.dial()
	d.router.Connect(d.now)
	return d.exchange()
}

func (d *dialogue) disconnect() *dialogue {
	d.router.Disconnected(d.now, errors.New("dropped"))
	d.drop()
	return d.note("the connection drops").exchange()
}

func (d *dialogue) set(plspID uint32, via byte) *dialogue {
	objects := pceptest.PCRpt(lsp(plspID, 0, 0, via)).Objects
	d.router.Sync.Set(lspsync.Path{LSP: *pcep.First[*pcep.LSP](objects), Objects: objects[1:]}, 0)
	return d.note("the router sets lsp%d via %d", plspID, via).exchange()
}

func (d *dialogue) remove(plspID uint32) *dialogue {
	d.router.Sync.Remove(plspID, 0, 0)
	return d.note("the router removes lsp%d", plspID).exchange()
}

// exchange passes messages, one at a time, until both sides are quiet.
func (d *dialogue) exchange() *dialogue {
	for passed := true; passed; {
		passed = false
		d.showState()
		for _, m := range d.arriving() {
			d.write("PCC <- PCE", m)
			d.router.Receive(d.now, pceptest.Bytes(m))
			d.showState()
		}
		if d.router.Session == nil {
			break
		}
		for _, m := range pceptest.Messages(d.router.Session.TakeOutput()) {
			passed = true
			d.write("PCC -> PCE", m)
			d.send(m).wait(commitInterval)
			d.showState()
		}
	}
	return d
}

func (d *dialogue) arriving() (messages []pcep.Message) {
	if d.tamper == nil {
		return d.take()
	}
	for _, m := range d.take() {
		messages = append(messages, d.tamper(m)...)
	}
	return messages
}

func (d *dialogue) write(direction string, m pcep.Message) {
	d.wire = append(d.wire, pceptest.Bytes(m)...)
	fmt.Fprintf(&d.text, "%s  %s\n", direction, pceptest.Summary(m))
}

func (d *dialogue) showState() {
	if state := d.state(); state != d.lastState {
		d.lastState = state
		fmt.Fprintf(&d.text, "%*s%s\n", 16, "", state)
	}
}

func (d *dialogue) fourChanges() *dialogue { return d.set(2, 7).remove(3).set(4, 4).set(2, 9) }

var figures = map[string]func(*testing.T) *dialogue{
	"figure1-skipped": func(t *testing.T) *dialogue {
		return at42(t, routerConfig("US")).connect().set(1, 5).set(2, 6).remove(3)
	},
	"figure2-full": func(t *testing.T) *dialogue {
		return at42(t, routerConfig("US")).fourChanges().connect().set(1, 5)
	},
	"figure3-skipped-without-s": func(t *testing.T) *dialogue {
		d := at42(t, routerConfig("US"))
		d.router.Sync.Flags = pcep.LSPUpdate
		return d.connect().set(1, 5).disconnect().connect()
	},
	"figure7-delta": func(t *testing.T) *dialogue {
		return at42(t, routerConfig("USD")).fourChanges().connect().set(1, 5)
	},
	"triggered": func(t *testing.T) *dialogue {
		d := at42(t, routerConfig("USDFT")).fourChanges().connect()
		for _, plspID := range []uint32{2, 3, 0} {
			d.note("resync of PLSP-ID %d", plspID).resync(plspID)
			d.exchange()
		}
		return d
	},
	"history-too-short": func(t *testing.T) *dialogue {
		config := routerConfig("USD")
		config.History = 1
		return at42(t, config).remove(2).remove(3).connect().note("the router tries again").connect().disconnect().connect()
	},
	"reboot-to-the-same-version": func(t *testing.T) *dialogue {
		d := at42(t, routerConfig("USD"))
		d.router = emulator.Boot(routerConfig("USD"))
		return d.note("the router reboots").set(5, 5).set(6, 6).set(7, 7).connect()
	},
}

func TestFigures(t *testing.T) {
	for name, play := range figures {
		t.Run(name, func(t *testing.T) { pceptest.Transcript(t, "testdata/rfc8232-"+name+".txt", play(t).text.String()) })
	}
}

func TestTsharkReadsBothRoles(t *testing.T) {
	var wire []byte
	for _, play := range figures {
		wire = append(wire, play(t).wire...)
	}
	pceptest.Tshark(t, wire)
}
