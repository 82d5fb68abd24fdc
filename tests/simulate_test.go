package tests

import (
	"errors"
	"io/fs"
	"os"
	"testing"

	"cbd/dbusapi"
	"cbd/internal/simulator/testbed"
)

// startSimulator runs "cbd simulate" until it is stopped, and returns its link.
func startSimulator(b *testbed.Bed) (simulator *testbed.Process, link string) {
	link = b.Dir + "/simulated"
	simulator = b.Start("simulate", "--stay", "--link", link)
	simulator.WaitOutput(link)
	return simulator, link
}

func TestAKilledSimulatorLeavesNoLinkToAnotherProgramsPty(t *testing.T) {
	t.Parallel()
	b := testbed.New(t)
	simulator, link := startSimulator(b)
	_, err := os.Lstat(link)
	testbed.Check(t, err)
	simulator.Kill()
	testbed.Eventually(t, "the link to go", func() bool {
		_, err := os.Lstat(link)
		return errors.Is(err, fs.ErrNotExist)
	})
}

func TestDoctorIsContentWithTheSimulator(t *testing.T) {
	t.Parallel()
	b := testbed.New(t)
	simulator, link := startSimulator(b)
	b.StartDaemon("--modem", link)
	b.WaitState(dbusapi.Listening)
	expectIn(t, b.Run(0, "doctor").Stdout(), "ok rivals")
	simulator.Stop()
	b.WaitState(dbusapi.NoModem)
}
