// Package tests runs the built binary on a real pty, dbus-daemon and database.
package tests

import (
	"testing"

	"cbd/internal/simulator/testbed"
)

func TestMain(m *testing.M) { testbed.Main(m) }
