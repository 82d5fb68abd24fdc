package tests

import (
	"strings"
	"testing"

	"cbd/dbusapi"
	"cbd/internal/simulator/logindsim"
	"cbd/internal/simulator/modemsim"
	"cbd/internal/simulator/testbed"
)

// withLogind returns a running daemon that has met logind.
func withLogind(t *testing.T, toml string) (*testbed.Bed, *modemsim.Modem, *logindsim.Logind) {
	t.Parallel()
	b, m, _ := testbed.Running(t, toml)
	logind, err := logindsim.Start(b.Bus.Address)
	testbed.Check(t, err)
	t.Cleanup(logind.Close)
	awaitLocks(t, logind, logindsim.Delay, 1)
	return b, m, logind
}

func awaitLocks(t *testing.T, logind *logindsim.Logind, mode logindsim.Mode, count int) {
	t.Helper()
	testbed.Eventually(t, "the right number of "+string(mode)+" locks", func() bool { return logind.Held(mode) == count })
}

func TestH3OnlyANewWarningKeepsTheDeviceAwake(t *testing.T) {
	b, m, logind := withLogind(t, "[warnings]\npartial_after = \"1m\"\n[modem]\ncheck_interval = \"200ms\"\n")
	text := strings.Repeat("Leave the coast. ", 8) + "Now."
	pages := testbed.Pages(t, 4370, 1, text)
	b.Send(m, pages[0])
	awaitLocks(t, logind, logindsim.Block, 1)
	b.Send(m, pages[1:]...)
	testbed.Check(t, b.Client().Acknowledge(t.Context(), b.WaitMessage(text)))
	awaitLocks(t, logind, logindsim.Block, 0)

	b.Run(0, "on")
	b.Run(0, "channels", "add", "60")
	b.Send(m, pages[0])
	b.Send(m, testbed.Pages(t, 60, 2, "Market today")...)
	b.WaitMessage("Market today")

	// Requests come in order, so by the time of the next warning's, any other has come.
	b.Send(m, testbed.Pages(t, 4370, 3, "All clear")...)
	awaitLocks(t, logind, logindsim.Block, 1)
	b.WaitMessage("All clear")
	if asked := logind.Asked(logindsim.Block); asked != 2 {
		t.Errorf("two warnings took %d locks", asked)
	}
}

func TestH3CellReportsAreOffDuringSleep(t *testing.T) {
	b, m, logind := withLogind(t, "")
	testbed.Eventually(t, "cell reports", m.ReportsCells)
	testbed.Check(t, logind.PrepareForSleep(true))
	awaitLocks(t, logind, logindsim.Delay, 0)
	testbed.Eventually(t, "cell reports to be off", func() bool { return !m.ReportsCells() })

	cell := m.Cell()
	cell.ID++
	m.SetCell(cell)
	b.Send(m, testbed.Pages(t, 4370, 1, "Before the cell is known")...)
	b.WaitMessage("Before the cell is known")

	testbed.Check(t, logind.PrepareForSleep(false))
	testbed.Eventually(t, "the new cell, and its reports", func() bool {
		status, err := b.Client().GetStatus(t.Context())
		testbed.Check(t, err)
		known := status.Modems[0].Cell
		return known != nil && *known == cell.ID && m.ReportsCells()
	})
}

func TestH3AMissingRightIsAProblemOnceTheDeviceSleeps(t *testing.T) {
	b, m, logind := withLogind(t, "")
	logind.Refuse(true)
	b.Send(m, testbed.Pages(t, 4370, 1, "On a gateway")...)
	b.WaitMessage("On a gateway")
	b.WaitProperties("good reception", func(p dbusapi.Properties) bool { return p.Reception == dbusapi.ReceptionOK })

	testbed.Check(t, logind.PrepareForSleep(true))
	testbed.Check(t, logind.PrepareForSleep(false))
	b.WaitProblem("may-sleep", true)
	b.WaitProperties("impaired reception", func(p dbusapi.Properties) bool { return p.Reception == dbusapi.ReceptionImpaired })
}
