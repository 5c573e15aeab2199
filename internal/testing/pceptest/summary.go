package pceptest

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/internal/protocol/labelsync"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Messages decodes a stream of whole messages, and panics if it cannot.
func Messages(stream []byte) []pcep.Message {
	var messages []pcep.Message
	for len(stream) > 0 {
		frame, rest, _ := pcep.Cut(stream)
		m, err := pcep.Decode(frame)
		if err != nil {
			panic(err)
		}
		messages, stream = append(messages, m), rest
	}
	return messages
}

// Summaries sums up each message of a stream.
func Summaries(stream []byte) []string {
	var lines []string
	for _, m := range Messages(stream) {
		lines = append(lines, Summary(m))
	}
	return lines
}

// Summary is a message in the notation of the RFCs' figures.
func Summary(m pcep.Message) string {
	if m.Type == labelWire.Message {
		return summarizeLabels(m)
	}
	words := []string{m.Type.String()}
	for _, o := range m.Objects {
		words = append(words, summarize(o.Body)...)
	}
	return strings.Join(words, " ")
}

func summarize(body pcep.Body) (words []string) {
	say := func(when bool, format string, args ...any) {
		if when {
			words = append(words, fmt.Sprintf(format, args...))
		}
	}
	switch b := body.(type) {
	case *pcep.Open:
		flags, stateful := b.Stateful()
		say(stateful, "%s", strings.Map(func(letter rune) rune {
			if flags.Has(Flags(string(letter))) {
				return letter
			}
			return -1
		}, statefulLetters))
		version, ok := b.DBVersion()
		say(ok, "DBv=%d", version)
		labels, _ := labelWire.Read(b)
		say(labels.Capable, "labels I=%d D=%d", labels.Flags>>1&1, labels.Flags>>2&1)
		say(labels.HasVersion, "LDBv=%d", labels.Version)
	case *pcep.SRP:
		say(b.ID != 0, "SRP=%d", b.ID)
		say(b.Flags&pcep.SRPRemove != 0, "SRP-R")
	case *pcep.LSP:
		say(true, "PLSP=%d", b.PLSPID)
		say(b.Flags.Has(pcep.LSPSync), "SYNC")
		say(b.Flags.Has(pcep.LSPRemove), "R")
		say(b.Flags.Has(pcep.LSPDelegate), "D")
		version, ok := b.DBVersion()
		say(ok, "DBv=%d", version)
	case *pcep.ERO:
		say(len(b.Hops) > 0, "%v", describe.Hops(b.Hops))
	case *pcep.RP:
		say(true, "RP=%d", b.RequestID)
	case *pcep.NoPath:
		vector, _ := b.TLVs.Get(pcep.TLVNoPathVector)
		say(true, "NO-PATH")
		say(vector != nil, "vector=%x", bytes.TrimLeft(vector, "\x00"))
	case *pcep.Bandwidth:
		say(true, "BW=%g", 8*b.BytesPerSecond)
	case *pcep.Metric:
		say(true, "METRIC%d=%g", b.Type, b.Value)
	case *pcep.ErrorObject:
		say(true, "%v", b.Code)
	case *pcep.Notification:
		say(true, "%d/%d", b.Type, b.Value)
	case *pcep.Close:
		say(true, "%d", b.Reason)
	}
	return words
}

var labelWire = labelsync.WireOf(pcep.LabelCodePoints{})

func summarizeLabels(m pcep.Message) string {
	updates, err := labelWire.Decode(m)
	if err != nil {
		return "PCLabelUpd " + err.Error()
	}
	u, label := updates[0], describe.Label(updates[0].Entry)
	text := "PCLabelUpd"
	for _, part := range []struct {
		when bool
		text string
	}{
		{u.Sync, "SYNC"}, {u.Removed, "R"}, {u.HasVersion, fmt.Sprintf("LDBv=%d", u.Version)}, {label.In != 0 || label.Out == 0, fmt.Sprintf("in=%d", label.In)},
		{label.Out != 0, fmt.Sprintf("out=%d via %s", label.Out, label.NextHop)}, {true, "(" + label.FEC + ")"},
	} {
		if part.when {
			text += " " + part.text
		}
	}
	return text
}
