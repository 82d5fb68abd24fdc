package demo

import (
	"cbd/dbusapi"
	"cbd/internal/client/follow"
	"cbd/pdu"
)

var (
	dutchCell  = pdu.Cell{Network: "20408", Technology: pdu.LTE, Area: 0x2a, ID: 0x1001, Located: true}
	nextCell   = pdu.Cell{Network: "20408", Technology: pdu.LTE, Area: 0x2a, ID: 0x1002, Located: true}
	germanCell = pdu.Cell{Network: "26201", Technology: pdu.LTE, Area: 0x7b, ID: 0x2001, Located: true}
)

const (
	weatherChannel  pdu.Channel = 40
	districtChannel pdu.Channel = 50

	forecast = "Weather for the Meuse valley: heavy rain from this afternoon, up to 60 mm by morning. " +
		"The river is rising quickly and may reach the quays tonight. Ferries stop at 18:00. " +
		"Water levels: www.example.org/meuse"
	flood = "DEMO. The Meuse has flooded the quays. Leave basements and ground floors near the river now. " +
		"Do not drive through water. Shelters are open at the station and the sports hall to the east. " +
		"Call 112 only if a life is in danger."
)

var story = []struct {
	title string
	play  func(*stage)
}{
	{"The daemon starts", start},
	{"A district name", district},
	{"Three pages, out of order", threePages},
	{"A repeat", repeat},
	{"An update", update},
	{"A cell change", cellChange},
	{"A warning", warning},
	{"A warning with a missing page", missingPage},
	{"A border crossing", border},
}

func networkWide(code pdu.Code, update pdu.Update) pdu.Serial {
	return pdu.NewSerial(pdu.ScopeNetwork, code, update)
}

func start(s *stage) {
	s.until(func(e follow.Event) bool {
		return e.Properties.State == dbusapi.Listening && e.Properties.Country != ""
	})
	s.say("It has set up a simulated modem, found itself in %s, and is %s for warnings.\n"+
		"The user also switches on ordinary messages, with channels %d and %d.",
		s.last.Properties.Country, s.last.Properties.State, weatherChannel, districtChannel)
	on := true
	s.do(func() error { return s.last.Client.Set(s.ctx, dbusapi.Change{Active: &on}) })
	for _, channel := range []pdu.Channel{weatherChannel, districtChannel} {
		s.do(func() error { return s.last.Client.SetChannel(s.ctx, channel, dbusapi.ChannelChange{}) })
	}
}

func sendDistrict(s *stage, name string) {
	s.broadcast(s.encode(districtChannel, pdu.NewSerial(pdu.ScopeCellImmediate, 1, 0), "", name))
	s.expect(dbusapi.MessageReceived)
}

func district(s *stage) {
	s.say("The cell says where it is. That is for the idle screen, with no tone.")
	sendDistrict(s, "Venlo Centrum")
}

func threePages(s *stage) {
	s.say("Pages 3, 1 and 2 arrive, and make one message.")
	s.broadcast(s.encode(weatherChannel, networkWide(7, 0), "en", forecast), 3, 1, 2)
	s.expect(dbusapi.MessageReceived)
}

func repeat(s *stage) {
	s.say("The network sends the same pages again, as networks do.")
	before := s.statusWhen(func(dbusapi.Status) bool { return true }).Counters
	pages := s.encode(weatherChannel, networkWide(7, 0), "en", forecast)
	s.broadcast(pages)
	after := s.statusWhen(func(now dbusapi.Status) bool { return now.Counters.Pages >= before.Pages+uint64(len(pages)) }).Counters
	s.say("The daemon counts %d repeated pages and %d new messages.", after.Repeats-before.Repeats, after.Messages-before.Messages)
}

func update(s *stage) {
	s.say("The same message with the next update number takes the old one's place.")
	s.broadcast(s.encode(weatherChannel, networkWide(7, 1), "en", "Weather for the Meuse valley: now up to 90 mm. The ferries have stopped."))
	s.expect(dbusapi.MessageRemoved)
}

func cellChange(s *stage) {
	s.say("The device moves. The old name goes, and the same header in the new cell is new.")
	s.modem.SetCell(nextCell)
	s.expect(dbusapi.MessageRemoved)
	sendDistrict(s, "Venlo Oost")
}

func warning(s *stage) {
	s.say("No one had to switch this on, and no one can switch it off.")
	s.broadcast(s.encode(4370, networkWide(20, 0), "en", "DEMO. Flood danger along the Meuse. Keep away from the river."))
	s.expect(dbusapi.MessageReceived)
}

func missingPage(s *stage) {
	s.say("Page 2 of 3 is lost. After a wait (%v here), what has come is announced.", partialAfter)
	pages := s.encode(4372, networkWide(21, 0), "en", flood)
	s.broadcast(pages, 1, 3)
	s.expect(dbusapi.MessageReceived)
	s.say("The next repetition brings it. The text is completed, and nothing sounds again.")
	s.broadcast(pages)
	s.expect(dbusapi.MessageChanged)
}

func border(s *stage) {
	from := s.last.Properties.Country
	s.modem.SetRoaming(true)
	s.modem.SetCell(germanCell)
	s.until(func(e follow.Event) bool { return e.Properties.Country != from })
	s.say("The network is now in %s, whose warning channels and titles apply; those of %s stay on.", s.last.Properties.Country, from)
	s.broadcast(s.encode(4378, networkWide(3, 0), "de", "DEMO. Unwetter im Kreis Viersen. Meiden Sie Wälder und Unterführungen."))
	s.expect(dbusapi.MessageReceived)
}
