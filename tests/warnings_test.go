package tests

import (
	"os"
	"slices"
	"strings"
	"testing"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/simulator/modemsim"
	"cbd/internal/simulator/testbed"
	"cbd/pdu"
)

func TestW6PartialFromAModemThatDeliversEachPageOnce(t *testing.T) {
	t.Parallel()
	b := testbed.New(t)
	b.Configure("[warnings]\npartial_after = \"1s\"\n")
	m, signals := b.Modem(modemsim.Options{Once: true}), b.Record()
	daemon := b.StartDaemon()
	watch := b.Start("watch", "--json")
	watch.WaitOutput("Watching")
	one, two := strings.Repeat("a", 93), strings.Repeat("b", 93)
	pages := testbed.Pages(t, 4370, 1, one+two+"c")
	b.Send(m, pages[0], pages[2])
	partial := signals.Expect(one + pdu.Gap + "c")

	daemon.Kill()
	b.StartDaemon()
	testbed.Eventually(t, "watch to be back", func() bool { return strings.Count(watch.Stderr(), "Watching") == 2 })
	b.Send(m, pages[1])
	got := signals.Next(dbusapi.MessageReceived, dbusapi.MessageChanged)
	if whole := got.Message; !partial.Partial || got.Kind != dbusapi.MessageChanged || whole.ID != partial.ID || whole.Partial || whole.Text != one+two+"c" {
		t.Errorf("got %+v, then %+v", partial, got)
	}
	watch.WaitOutput(`{"Signal":"MessageChanged","Id":1,`)
}

func TestW7PrimaryOnEveryRoute(t *testing.T) {
	for _, personality := range []string{"standard", "intel-xmm", "mediatek"} {
		t.Run(personality, func(t *testing.T) {
			t.Parallel()
			b := testbed.New(t)
			m, signals := b.Modem(modemsim.Options{Personality: personality}), b.Record()
			b.StartDaemon()
			b.WaitState(dbusapi.Listening)
			secondary := testbed.Pages(t, 4353, 1, "Run")[0]
			b.Send(m, pdu.NewPrimary(4353, secondary.Serial, pdu.ETWS{Type: pdu.ETWSTsunami, Alert: true, Popup: true}), secondary)
			got := signals.Next(dbusapi.MessageReceived).Message
			if want := (dbusapi.Etws{Type: "tsunami", Primary: true, Alert: true, Popup: true}); got.Etws == nil || *got.Etws != want {
				t.Errorf("got %+v with %+v", got, got.Etws)
			}
			signals.Expect("Run")
		})
	}
}

func TestW9AHeldWarningSurvivesARestart(t *testing.T) {
	t.Parallel()
	b, m, daemon := testbed.Running(t, "")
	signals, ctx := b.Record(), t.Context()
	pages := testbed.Pages(t, 4370, 1, "Berlin only")
	pages[0].Area = pdu.Area{Polygons: [][]pdu.Point{{{Latitude: 52, Longitude: 13}, {Latitude: 53, Longitude: 13}, {Latitude: 52.5, Longitude: 14}}}}.Encode()
	m.BroadcastOctets(pdu.EncodeUMTS(pages))
	signals.Next(dbusapi.PositionWanted)
	testbed.Check(t, b.Client().SetPosition(ctx, dbusapi.Circle{Latitude: 48.1, Longitude: 11.6, Metres: 50}))

	daemon.Stop()
	b.StartDaemon()
	b.Send(m, testbed.Pages(t, 4370, 2, "everywhere")...)
	signals.Expect("everywhere")
	testbed.Check(t, b.Client().SetPosition(ctx, dbusapi.Circle{Latitude: 52.5, Longitude: 13.4, Metres: 50}))
	if got := signals.Expect("Berlin only"); got.Area == nil || len(got.Area.Polygons[0]) != 3 {
		t.Errorf("the area is %+v", got.Area)
	}
}

func TestW2BorderAndProvidersFile(t *testing.T) {
	t.Parallel()
	b := testbed.New(t)
	providers := b.Dir + "/providers.xml"
	testbed.Check(t, os.WriteFile(providers, []byte(`<serviceproviders format="2.0"><country code="no">
		<cbs><level type="severe"><channels start="7000" end="7001"/></level></cbs></country></serviceproviders>`), 0o644))
	b.Configure("[warnings]\nproviders_file = \"" + providers + "\"\n")
	m, signals := b.Modem(modemsim.Options{Card: modemsim.NewCard(modemsim.CardOptions{Home: "23201"})}), b.Record()
	b.StartDaemon()
	m.SetRoaming(true)
	m.SetCell(cell("24201", 1))
	b.WaitProperties("Norway", func(p dbusapi.Properties) bool {
		return p.Country == "NO" && slices.Contains(p.LockedLevels, engine.Extreme)
	})
	b.Send(m, testbed.Pages(t, 7001, 1, "from the system's file")...)
	b.Send(m, testbed.Pages(t, 919, 2, "from the home country")...)
	if levels := [2]engine.Level{signals.Expect("from the system's file").Level, signals.Expect("from the home country").Level}; levels != [2]engine.Level{engine.Severe, engine.Presidential} {
		t.Errorf("the levels are %v", levels)
	}
}

func TestW2ACardThatBarsWarningsIsAProblem(t *testing.T) {
	t.Parallel()
	b := testbed.New(t)
	card := modemsim.NewCard(modemsim.CardOptions{Files: map[modemsim.FileID][]byte{
		modemsim.FilePWS: {0x01, 0xff, 0xff}, modemsim.FileUST: modemsim.ServiceTable(false, 15, 97),
	}})
	m := b.Modem(modemsim.Options{Card: card})
	b.StartDaemon()
	b.WaitProblem("warnings-barred", true)
	b.WaitState(dbusapi.Off)
	expectIn(t, b.Run(1, "doctor").Stdout(), "FAIL card")
	m.SetRoaming(true)
	m.SetCell(cell("00102", 2))
	b.WaitProblem("warnings-barred", false)
	b.WaitState(dbusapi.Listening)
}

func TestAShortListTakesTheGravestAndNamesTheRest(t *testing.T) {
	t.Parallel()
	b := testbed.New(t)
	m := b.Modem(modemsim.Options{Personality: "sim800"})
	b.StartDaemon()
	b.WaitProblem("channels-missing", true)
	gravest, _ := pdu.ParseChannels("4352-4354,4356,4370-4372,4383-4385")
	if lacking := gravest.Without(m.Channels()); len(lacking) > 0 {
		t.Errorf("the modem lacks %s", lacking)
	}
	expectIn(t, b.Run(0, "doctor").Stdout(), "warn channels", "6400")
}
