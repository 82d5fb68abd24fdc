package tests

import (
	"strings"
	"testing"

	"cbd/dbusapi"
	"cbd/internal/simulator/mmsim"
	"cbd/internal/simulator/testbed"
	"cbd/pdu"
)

func startManager(b *testbed.Bed, options mmsim.Options) *mmsim.Manager {
	b.T.Helper()
	manager, err := mmsim.Start(b.Bus.Address, options)
	testbed.Check(b.T, err)
	b.T.Cleanup(manager.Close)
	return manager
}

func TestThroughModemManager(t *testing.T) {
	t.Parallel()
	b := testbed.New(t)
	b.Configure(weatherOn)
	manager, signals := startManager(b, mmsim.Options{}), b.Record()
	m := manager.AddModem(mmsim.ModemOptions{Home: "26201"})
	m.SetCell(cell("26201", 7))
	m.SetChannels(pdu.ChannelsOf(4370))
	early := mmsim.Message{Channel: 4370, Serial: 0x4010, Text: "already there"}
	m.Broadcast(early)

	b.StartDaemon("--modem", "modemmanager")
	if got := signals.Expect("already there"); got.Scope != "" || !strings.HasPrefix(string(got.Modem), "mm:") {
		t.Errorf("got %+v", got)
	}
	b.WaitProperties("Germany", func(p dbusapi.Properties) bool { return p.Country == "DE" && p.State == dbusapi.Listening })
	testbed.Eventually(t, "the stored message to be deleted there", func() bool { return m.Held() == 0 && m.Accepts(919) })
	b.Run(0, "doctor")

	manager.Close()
	b.WaitState(dbusapi.NoModem)
	m = startManager(b, mmsim.Options{}).AddModem(mmsim.ModemOptions{Home: "26201"})
	testbed.Eventually(t, "the channels to be set again", func() bool { return m.Accepts(40) })
	m.Broadcast(early)
	m.Broadcast(mmsim.Message{Channel: 40, Serial: 0x4020, Text: "ordinary"})
	signals.Expect("ordinary")
}

func TestAnOldModemManagerIsNamed(t *testing.T) {
	t.Parallel()
	b := testbed.New(t)
	startManager(b, mmsim.Options{Version: "1.20.4"}).AddModem(mmsim.ModemOptions{NoCellBroadcast: true})
	b.StartDaemon("--modem", "modemmanager")
	b.WaitProblem("modemmanager-version", true)
	expectIn(t, b.Run(1, "doctor").Stdout(), "1.20.4", "Fix:")
}
