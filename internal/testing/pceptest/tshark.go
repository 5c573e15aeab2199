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

// Capture writes each message as a TCP segment on a port, and returns the file for tshark
// to read. Without tshark the test is skipped, except in CI.
func Capture(t *testing.T, port int, messages [][]byte) (path string) {
	t.Helper()
	if _, err := exec.LookPath("tshark"); err != nil && os.Getenv("CI") == "" {
		t.Skip("tshark is not installed")
	}
	var dump strings.Builder
	for _, m := range messages {
		fmt.Fprintf(&dump, "000000 % x\n", m)
	}
	path = filepath.Join(t.TempDir(), "messages.pcap")
	convert := exec.CommandContext(t.Context(), "text2pcap", "-T", fmt.Sprintf("%d,%[1]d", port), "-", path)
	convert.Stdin = strings.NewReader(dump.String())
	if out, err := convert.CombinedOutput(); err != nil {
		t.Fatalf("text2pcap: %v\n%s", err, out)
	}
	return path
}

// Tshark has tshark read a stream of PCEP messages, and fails the test on any
// complaint. It returns each message's fields, separated by tabs.
func Tshark(t *testing.T, stream []byte, fields ...string) []string {
	t.Helper()
	var messages [][]byte
	for frame, rest, _ := pcep.Cut(stream); frame != nil; frame, rest, _ = pcep.Cut(rest) {
		messages = append(messages, frame)
	}
	args := []string{"-n", "-r", Capture(t, pcep.Port, messages), "-Y", "pcep", "-T", "fields", "-e", "_ws.expert.message", "-e", "pcep.msg"}
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	out, err := exec.CommandContext(t.Context(), "tshark", args...).Output()
	lines := strings.Split(strings.TrimSuffix(string(out), "\n"), "\n")
	if err != nil || len(lines) != len(messages) {
		t.Fatalf("tshark read %d of %d messages: %v", len(lines), len(messages), err)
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
