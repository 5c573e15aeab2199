package peer

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Intents on routers that refuse, fail, or have encodings of their own.

// intentStatus returns the stored phase and message of pe1's only intent.
func (c *cluster) intentStatus() (phase, message string) {
	c.t.Helper()
	plan, err := store.Decode[store.Plan](c.etcd[keys.Plan("pe1")])
	if err != nil || len(plan.Intents) != 1 {
		c.t.Fatalf("the plan is %+v: %v", plan, err)
	}
	return plan.Intents[0].Phase, plan.Intents[0].Message
}

// IOS XR answers a PCInitiate that it dislikes with Close, and connects again.
func TestCreateThatEndsTheSessionBacksOffAcrossSessions(t *testing.T) {
	c, _ := intending(t)
	creates := 0
	for range 5 {
		p := c.synced("pe1").wait(time.Second)
		if creates += len(p.take()); creates > 0 {
			p.send(pcep.NewMessage(pcep.MsgClose, &pcep.Close{Reason: pcep.CloseMalformed})).wait(commitInterval)
		}
	}
	p := c.synced("pe1").expect()
	if phase, message := c.intentStatus(); creates != 1 || phase != "Rejected" || !strings.Contains(message, "session") {
		t.Errorf("%d creates in five sessions; %s: %s", creates, phase, message)
	}
	if len(p.wait(time.Minute).take()) == 0 {
		t.Error("the create is never tried again")
	}
}

func TestIntentWhoseLSPIsDownIsNotInstalled(t *testing.T) {
	p, _ := installed(t)
	p.reports(inState(pcep.OperDown, path(9, made, ours, viaP2)))
	if phase, message := p.intentStatus(); phase == "Installed" || !strings.Contains(strings.ToLower(message), "down") {
		t.Errorf("%s: %s", phase, message)
	}
	p.reports(path(9, made, ours, viaP2)).phase("Installed")
}

func TestIntentIsKnownByANameThatEndsInNUL(t *testing.T) {
	c, _ := intending(t)
	c.synced("pe1").expect(create).reports(path(9, made+"\x00", ours, viaP2)).wait(time.Hour).expect().phase("Installed")
}

func TestLSPFoundAfterAWipeGivesUpBandwidthThatItsIntentDropped(t *testing.T) {
	c, _ := intending(t)
	c.syncing("pe1").reports(path(9, made, ours|sync, viaP2, bandwidth(80))).report(marker(0)).expect("PCUpd SRP=1 PLSP=9 D " + srViaP2 + " BW=0")
}

// RFC 8281 section 6.
func TestIntentsLSPIsAdoptedAfterError19_1(t *testing.T) {
	p, intent := installed(t)
	intent.Constraints.ExcludeNodes = []string{"p2"}
	p.reconfigure().expect("PCUpd SRP=2 PLSP=9 D " + srViaP3).reports(pceptest.PCErr(pcep.ErrNotDelegated, 2)).expect("PCInitiate SRP=3 PLSP=9 D").
		reports(answering(3, path(9, made, ours, viaP2))).expect("PCUpd SRP=4 PLSP=9 D " + srViaP3)
}

// RFC 8281 section 6.
func TestRevokingAnInitiatedLSPIsError19_7(t *testing.T) {
	p, _ := installed(t)
	if sent := strings.Join(summaries(p.reports(path(9, made, pcep.LSPCreate, viaP2)).take()), "; "); !strings.Contains(sent, "19/7") || !strings.Contains(sent, "PCInitiate SRP=2 PLSP=9 D") {
		t.Errorf("sent %s", sent)
	}
}

func listing(associationType uint16, more ...pcep.TLV) pcep.TLVs {
	return append(more, srCapability(4, pcep.SetupRSVP, pcep.SetupSR), pcep.TLV{Type: pcep.TLVAssociationTypeList, Value: []byte{byte(associationType >> 8), byte(associationType)}})
}

// RFC 9862 section 4.
func TestSRPolicyIsNeverCreatedWithoutItsAssociation(t *testing.T) {
	c, intent := intending(t)
	intent.Color = 0
	sent := c.synced("pe1", listing(6, pcep.Uint32TLV(pcep.TLVSRPolicyCapability, 0))...).take()
	if len(sent) == 0 {
		if phase, message := c.intentStatus(); phase != "Rejected" || !strings.Contains(message, "colo") {
			t.Errorf("%s: %s", phase, message)
		}
	} else if a := pcep.First[*pcep.Association](sent[0].Objects); a == nil {
		t.Error("the PCInitiate has no association")
	} else if color, _ := a.Color(); color == 0 {
		t.Error("colour 0 is not allowed")
	}
}

// RFC 9862 sections 4.2 and 4.4.
func TestSRPolicyIdentifiersNeverChange(t *testing.T) {
	c, intent := intending(t)
	capable := listing(6, pcep.Uint32TLV(pcep.TLVSRPolicyCapability, 0))
	created := pcep.First[*pcep.Association](c.synced("pe1", capable...).take()[0].Objects)
	intent.Constraints.ExcludeNodes = []string{"p2"}
	update := c.syncing("pe1", capable...).reports(path(9, made, ours|sync, viaP2, created)).report(marker(0)).wait(time.Minute).take()[0]
	encoded := func(a *pcep.Association) []byte { return pceptest.Bytes(pcep.NewMessage(0, a)) }
	policy, _ := created.TLVs.Get(pcep.TLVExtendedAssociationID)
	candidate, _ := created.TLVs.Get(57)
	if created.ID != 1 || created.Source != node(1) || !bytes.Equal(policy, pceptest.Hex("00000064 c0000204")) || len(candidate) != 28 || candidate[0] != 10 ||
		!bytes.Equal(encoded(created), encoded(pcep.First[*pcep.Association](update.Objects))) {
		t.Errorf("created with %+v, and updated with %+v", created, update)
	}
}

func TestOlderJunosGetsItsOwnAssociation(t *testing.T) {
	c, _ := intending(t)
	objects := c.synced("pe1", listing(65505)...).take()[0].Objects
	a := pcep.First[*pcep.Association](objects)
	if a == nil || a.Type != 65505 || pcep.First[*pcep.Vendor](objects) != nil {
		t.Fatalf("sent %+v", objects)
	}
	if id, _ := a.TLVs.Get(65507); !bytes.Equal(id, pceptest.Hex("00000064 c0000204")) {
		t.Errorf("TLV 65507 is %x", id)
	}
}
