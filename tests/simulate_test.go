package tests

import (
	"errors"
	"io/fs"
	"os"
	"testing"

	"cbd/dbusapi"
	"cbd/internal/simulator/testbed"
)

func TestAKilledSimulatorLeavesNoLinkToAnotherProgramsPty(t *testing.T) {
	t.Parallel()
	b := testbed.New(t)
	link := b.Dir + "/simulated"
	simulator := b.Start("simulate", "--stay", "--link", link)
	simulator.WaitOutput(link)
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
	link := b.Dir + "/simulated"
	simulator := b.Start("simulate", "--stay", "--link", link)
	simulator.WaitOutput(link)
	b.StartDaemon("--modem", link)
	b.WaitState(dbusapi.Listening)
	expectIn(t, b.Run(0, "doctor").Stdout(), "ok rivals")
	simulator.Stop()
	b.WaitState(dbusapi.NoModem)
}
