//go:build e2e

// Package e2e tests the product on real Kubernetes. hack/e2e.sh runs it from the
// root of the repository, in the routers' network of the local cluster.
//
// Each test has a namespace of its own. Those that disturb the operator, or need
// the machine to themselves, do not call t.Parallel.
package e2e

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/go-logr/logr"
	"k8s.io/client-go/kubernetes/scheme"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/client/config"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

// The local cluster's addresses; see docs/local-cluster.md.
const (
	nodeAddress    = "203.0.113.1"
	routersAddress = "203.0.113.2"
)

// patience bounds every wait. It is generous, because no test here measures speed.
const patience = 2 * time.Minute

var kube client.WithWatch

func TestMain(m *testing.M) {
	if err := connect(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	m.Run()
}

func connect() error {
	if os.Getenv("PCE_CLUSTER_DIR") == "" {
		return errors.New("these tests uninstall the operator, so they run only on the local cluster: use hack/e2e.sh")
	}
	log.SetLogger(logr.Discard())
	cfg, err := config.GetConfig()
	if err != nil {
		return err
	}
	if err := v1alpha1.AddToScheme(scheme.Scheme); err != nil {
		return err
	}
	kube, err = client.NewWithWatch(cfg, client.Options{})
	return err
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// eventually polls check until it returns nil.
func eventually(t *testing.T, what string, check func() error) {
	t.Helper()
	began := time.Now()
	for err := check(); err != nil; err = check() {
		if time.Since(began) > patience {
			t.Fatalf("%s: not after %s: %v", what, patience, err)
		}
		time.Sleep(250 * time.Millisecond)
	}
	t.Logf("%s (%.1f s)", what, time.Since(began).Seconds())
}

// expect returns an error unless ok.
func expect(ok bool, format string, args ...any) error {
	if ok {
		return nil
	}
	return fmt.Errorf(format, args...)
}

// try runs a program, and returns its standard output.
func try(t *testing.T, input string, command ...string) (string, error) {
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	var stderr strings.Builder
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), &stderr
	output, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("%s: %w: %s", strings.Join(command, " "), err, &stderr)
	}
	return string(output), err
}

func run(t *testing.T, command ...string) string {
	t.Helper()
	output, err := try(t, "", command...)
	must(t, err)
	return output
}

// cleanUp runs a program when the test ends.
func cleanUp(t *testing.T, command ...string) {
	t.Cleanup(func() {
		if output, err := exec.CommandContext(context.WithoutCancel(t.Context()), command[0], command[1:]...).CombinedOutput(); err != nil {
			t.Errorf("%s: %v: %s", strings.Join(command, " "), err, output)
		}
	})
}

// background runs a program until the test ends, and returns the file with its output.
func background(t *testing.T, command ...string) (output string) {
	t.Helper()
	file, err := os.CreateTemp(t.TempDir(), "output")
	must(t, err)
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Stdout, cmd.Stderr = file, file
	must(t, cmd.Start())
	t.Cleanup(func() {
		_, _ = cmd.Wait(), file.Close()
		if text, _ := os.ReadFile(file.Name()); t.Failed() {
			t.Logf("%s printed:\n%s", command[0], text[max(0, len(text)-4000):])
		}
	})
	return file.Name()
}
