package tests

import (
	"os"
	"os/exec"
	"syscall"
	"testing"

	"cbd/dbusapi"
	"cbd/internal/client/doctor"
	"cbd/internal/simulator/modemsim"
	"cbd/internal/simulator/testbed"
)

func TestDoctorOnAHealthyDevice(t *testing.T) {
	t.Parallel()
	b, m, _ := testbed.Running(t, "")
	warns(b, m, "heard")
	waitStatus(b, "the card", func(s dbusapi.Status) bool { return s.Modems[0].Card != "" && s.Modems[0].Network != "" })
	var checks string
	for _, f := range jsonLines[doctor.Finding](t, b.Run(0, "doctor", "--json").Stdout()) {
		checks += string(f.Check) + " " + string(f.Result) + ", "
	}
	if checks != "daemon ok, port ok, rivals ok, modem ok, card ok, network ok, channels ok, last page ok, storage ok, " {
		t.Errorf("the checks are %s", checks)
	}

	expectIn(t, b.Run(0, "status").Stdout(), "Reception: ok")

	m.SetRadio(false)
	b.WaitProblem("radio-off", true)
	expectIn(t, b.Run(0, "status").Stdout(), "Reception: deaf")
	expectIn(t, b.Run(1, "doctor").Stdout(), "FAIL network", "Fix: Leave flight mode")
}

func TestH1ADeafModemBesideAWorkingOneImpairsReception(t *testing.T) {
	t.Parallel()
	b := testbed.New(t)
	b.Modem(modemsim.Options{})
	b.Modem(modemsim.Options{}).SetRadio(false)
	b.StartDaemon()
	b.WaitProperties("impaired reception", func(p dbusapi.Properties) bool { return p.Reception == dbusapi.ReceptionImpaired })
	expectIn(t, b.Run(0, "doctor").Stdout(), "FAIL network", "Reception is impaired")
}

func TestDoctorWithNoDaemon(t *testing.T) {
	t.Parallel()
	b := testbed.New(t)
	m := b.Modem(modemsim.Options{})
	port, err := os.OpenFile(m.Path(), os.O_RDWR|syscall.O_NOCTTY, 0)
	testbed.Check(t, err)
	rival := exec.Command("sleep", "600")
	rival.Stdin = port
	b.StartCommand(rival)
	port.Close()

	args := append([]string{"doctor"}, b.DaemonArgs("--modem", b.Dir+"/absent")[1:]...)
	expectIn(t, b.Run(1, args...).Stdout(), "FAIL daemon", "cbd run", "ok port this user may open "+m.Path(),
		"FAIL rivals", "sleep (process", "FAIL port "+b.Dir+"/absent does not exist", "ok storage")
	if commands := m.Commands(); len(commands) > 0 {
		t.Errorf("doctor sent %q", commands)
	}
}

func TestDoctorRecommendsASavedChangeThatIsNotAllowed(t *testing.T) {
	t.Parallel()
	b := testbed.New(t)
	m := b.Modem(modemsim.Options{Personality: "quectel-eg25", Misrouted: true})
	daemon := b.StartDaemon()
	route := m.Route()
	waitStatus(b, "advice", func(s dbusapi.Status) bool {
		return len(s.Modems) > 0 && s.Modems[0].State != dbusapi.Starting && len(s.Modems[0].Advice)+len(s.Modems[0].Faults) > 0
	})
	if expectIn(t, b.Run(1, "doctor").Stdout(), "QURCCFG", "allow_saved_changes"); m.Route() != route {
		t.Errorf("the route changed to %s", m.Route())
	}

	daemon.Stop()
	b.Configure("[modem]\nallow_saved_changes = true\n")
	b.StartDaemon()
	warns(b, m, "routed here")
}
