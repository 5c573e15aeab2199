package pceptest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Tshark has tshark read a stream of messages, and fails the test on any
// complaint. It returns each message's fields, separated by tabs. Without
// tshark the test is skipped, except in CI.
func Tshark(t *testing.T, stream []byte, fields ...string) []string {
	t.Helper()
	if _, err := exec.LookPath("tshark"); err != nil && os.Getenv("CI") == "" {
		t.Skip("tshark is not installed")
	}
	var dump strings.Builder
	messages := 0
	for frame, rest, _ := pcep.Cut(stream); frame != nil; frame, rest, _ = pcep.Cut(rest) {
		fmt.Fprintf(&dump, "000000 % x\n", []byte(frame))
		messages++
	}
	capture := filepath.Join(t.TempDir(), "pcep.pcap")
	convert := exec.CommandContext(t.Context(), "text2pcap", "-T", "4189,4189", "-", capture)
	convert.Stdin = strings.NewReader(dump.String())
	if out, err := convert.CombinedOutput(); err != nil {
		t.Fatalf("text2pcap: %v\n%s", err, out)
	}

	args := []string{"-n", "-r", capture, "-Y", "pcep", "-T", "fields", "-e", "_ws.expert.message", "-e", "pcep.msg"}
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	out, err := exec.CommandContext(t.Context(), "tshark", args...).Output()
	lines := strings.Split(strings.TrimSuffix(string(out), "\n"), "\n")
	if err != nil || len(lines) != messages {
		t.Fatalf("tshark read %d of %d messages: %v", len(lines), messages, err)
	}
	for i, line := range lines {
		complaint, rest, _ := strings.Cut(line, "\t")
		messageType, values, _ := strings.Cut(rest, "\t")
		if lines[i] = values; complaint != "" {
			t.Errorf("tshark on message %d, of type %s: %s", i, messageType, complaint)
		}
	}
	return lines
}
