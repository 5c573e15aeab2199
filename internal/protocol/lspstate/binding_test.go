package lspstate

import (
	"errors"
	"testing"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

func bindingTLV(flags byte, label uint32) pcep.TLV {
	return pcep.TLV{Type: pcep.TLVPathBinding, Value: be.AppendUint32([]byte{0, flags, 0, 0}, label<<12)[:7]}
}

func withBindings(m pcep.Message, tlvs ...pcep.TLV) pcep.Message {
	lsp := pcep.First[*pcep.LSP](m.Objects)
	lsp.TLVs = append(lsp.TLVs, tlvs...)
	return m
}

// RFC 9604 section 5.
func TestBindingStaysUntilWithdrawn(t *testing.T) {
	const removal = 0x80
	with := func(tlvs ...pcep.TLV) pcep.Message { return withBindings(report(1), tlvs...) }
	first, cisco := with(bindingTLV(0, 1111)), pcep.TLV{Type: 65505, Value: []byte{0, 0, 0, 0x45, 0x70, 0}}
	for name, c := range map[string]struct {
		reports []pcep.Message
		want    uint32
	}{
		"left out":                       {[]pcep.Message{first, with()}, 1111},
		"a new LSP-ID":                   {[]pcep.Message{first, report(2)}, 1111},
		"withdrawn":                      {[]pcep.Message{first, with(bindingTLV(removal, 1111)), with()}, 0},
		"another one withdrawn":          {[]pcep.Message{first, with(bindingTLV(removal, 2222))}, 1111},
		"replaced":                       {[]pcep.Message{first, with(bindingTLV(removal, 1111), bindingTLV(0, 2222)), with()}, 2222},
		"the second of two remains":      {[]pcep.Message{first, with(bindingTLV(0, 2222)), with(bindingTLV(removal, 2222))}, 1111},
		"Cisco's TLV has no R flag":      {[]pcep.Message{with(cisco), with()}, 0},
		"Cisco's TLV, while it is there": {[]pcep.Message{with(), with(cisco)}, 1111},
	} {
		var got uint32
		if binding := read(t, c.reports...).Binding; binding != nil {
			got = binding.Label
		}
		if got != c.want {
			t.Errorf("%s: label %d, want %d", name, got, c.want)
		}
	}
}

func TestWhatAReportInheritsIsBounded(t *testing.T) {
	var reports []pcep.Message
	for label := range uint32(500) {
		reports = append(reports, withBindings(report(1), bindingTLV(0, 16+label)))
	}
	if tunnel := stored(t, reports...); len(tunnel) > 400 || Read(7, tunnel).Binding.Label != 515 {
		t.Errorf("after 500 bindings the tunnel is %x", tunnel)
	}

	var table lspdb.Table
	var err error
	for id := uint16(1); id < 10 && err == nil; id++ {
		frame, _ := report(1, &pcep.Association{Type: 3, ID: id, Source: head, TLVs: pcep.TLVs{{Type: 48, Value: make([]byte, 20<<10)}}}).AppendBinary(nil)
		cut, _ := pcep.Reports(nil, frame)
		err = table.Apply(&cut[0], 1, nil)
	}
	if l := Read(7, table.Get(7)); !errors.Is(err, lspdb.ErrLimit) || len(l.Associations) != 3 {
		t.Errorf("%d associations of 20 KiB are stored: %v", len(l.Associations), err)
	}
}
