package device

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"cbd/dbusapi"
	"cbd/internal/qrtr"
	"cbd/internal/simulator/qmisim"
)

// useQRTR makes QRTR the daemon's only source, with or without the shipped drop-in.
func (r *rig) useQRTR(dropIn bool) {
	r.Helper()
	r.run("modprobe", "qrtr")
	r.reconfigure(func() {
		r.put("/etc/cbd/cbd.toml.d/qrtr.toml", "[modem]\nsources = [\"qrtr\"]\n")
		if dropIn {
			r.link("/usr/share/cbd/qrtr.conf", dropIns)
		}
	})
}

// startQMIModem offers a simulated modem on the kernel's bus.
func (r *rig) startQMIModem() *qmisim.Modem {
	r.Helper()
	m, err := qmisim.Start(qmisim.Options{})
	r.check(err)
	r.Cleanup(m.Close)
	return m
}

func (r *rig) tell(m *qmisim.Modem, commands ...string) {
	r.Helper()
	for _, command := range commands {
		_, err := m.Do(command)
		r.check(err)
	}
}

// warnByQRTR checks that a warning arrives when it is sent once.
func (r *rig) warnByQRTR(m *qmisim.Modem, channel string) {
	r.Helper()
	text, command := compose(channel)
	r.tell(m, "wait "+channel+" timeout="+patience.String(), command)
	if got := r.awaitMessage(text); got.Modem != "qrtr" {
		r.Errorf("it came from %s", got.Modem)
	}
}

func (r *rig) awaitProblem(code string) {
	r.Helper()
	r.awaitProperties("the problem "+code, func(p dbusapi.Properties) bool {
		return slices.ContainsFunc(p.Problems, func(p dbusapi.Problem) bool { return p.Code == code })
	})
}

func (r *rig) expectOutput(want []string, program string, args ...string) {
	r.Helper()
	out := r.run(program, args...)
	for _, text := range want {
		if !strings.Contains(out, text) {
			r.Errorf("%q is not in what %s prints:\n%s", text, program, out)
		}
	}
}

func TestQRTRIsOffUntilItIsSwitchedOn(t *testing.T) {
	r := start(t)
	r.run("modprobe", "qrtr")
	m := r.startQMIModem()
	r.check(eg25.unplug())
	r.awaitState(dbusapi.NoModem)
	if out, err := exec.Command("cbd", "doctor").Output(); err == nil || !strings.Contains(string(out), "/usr/share/cbd/qrtr.conf") {
		t.Errorf("doctor does not say how to switch QRTR on (%v):\n%s", err, out)
	}
	r.useQRTR(false)
	r.awaitProblem("qrtr-unavailable")
	if got := m.Requests(); len(got) > 0 {
		t.Errorf("the modem was sent %v", got)
	}
}

func TestQRTRDeliversWarningsInTheSandbox(t *testing.T) {
	r := start(t)
	r.useQRTR(true)
	r.awaitProblem("qrtr-no-modem")
	m := r.startQMIModem()
	r.warnByQRTR(m, "4370")
	r.awaitProperties("good reception", func(p dbusapi.Properties) bool { return p.Reception == dbusapi.ReceptionOK })
	r.eventually("the card to be read", func() bool {
		status, err := r.client.GetStatus(r.Context())
		return err == nil && len(status.Modems) == 1 && status.Modems[0].Card == m.Card().ICCID()
	})

	// Debian's own programs find the same modem, as a second client.
	r.expectOutput([]string{"Wireless Messaging Service"}, "qrtr-lookup")
	r.expectOutput([]string{"Cell ID: '257'", "MCC: '001'"}, "qmicli", "--device", m.Address(), "--nas-get-system-info")
	if _, err := qmisim.Start(qmisim.Options{}); err == nil {
		t.Error("a second simulator has started beside a modem")
	}

	r.tell(m, "unplug")
	r.awaitProblem("qrtr-no-modem")
	r.tell(m, "plug")
	r.warnByQRTR(m, "4352")

	// Cell reports are switched once before sleep, and once after it.
	r.acknowledgeAll()
	r.expectNoHold()
	registerIndications := qmisim.Request{Service: qrtr.NAS, ID: 0x03}
	before := m.Requests()[registerIndications]
	r.sleep(r.throughLogind, 15*time.Second)
	r.eventually("cell reports to have been off, and be on again", func() bool {
		return m.Requests()[registerIndications] >= before+2 && m.ReportsCells()
	})
	r.warnByQRTR(m, "4370")
}
