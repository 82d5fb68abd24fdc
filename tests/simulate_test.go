package tests

import (
	"errors"
	"io/fs"
	"os"
	"testing"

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
