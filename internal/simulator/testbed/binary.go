package testbed

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"sync"
	"testing"
)

var binaryDir string

// Main is the whole TestMain of a package that uses a Bed.
func Main(m *testing.M) {
	var err error
	if binaryDir, err = os.MkdirTemp("", "cbd-binary"); err == nil {
		err = os.Chmod(binaryDir, 0o755) // some tests run it as other users
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	status := m.Run()
	os.RemoveAll(binaryDir)
	os.Exit(status)
}

var (
	plainBinary = sync.OnceValues(func() (string, error) { return build("plain") })
	raceBinary  = sync.OnceValues(func() (string, error) { return build("race", "-race") })
)

func build(name string, flags ...string) (string, error) {
	path := filepath.Join(binaryDir, name, "cbd")
	out, err := exec.Command("go", slices.Concat([]string{"build", "-o", path}, flags, []string{"cbd/cmd/cbd"})...).CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("building cbd: %w\n%s", err, out)
	}
	return path, nil
}

// Binary returns the path of cbd, built with the race detector if the test is.
func Binary(t testing.TB) string {
	t.Helper()
	info, _ := debug.ReadBuildInfo()
	if !slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		return PlainBinary(t)
	}
	path, err := raceBinary()
	Check(t, err)
	return path
}

// PlainBinary returns the path of cbd built without the race detector.
func PlainBinary(t testing.TB) string {
	t.Helper()
	path, err := plainBinary()
	Check(t, err)
	return path
}
