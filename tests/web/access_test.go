package web

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"cbd/internal/simulator/testbed"
	"cbd/pdu"
)

const (
	quickPartial = "[warnings]\npartial_after = \"1s\"\n"
	allLevels    = "extreme,severe,amber,public-safety,etws,operator,exercise,test"
	missing      = "Part of the text is missing"
)

// threePages is a text whose last words are on its third page.
var threePages = "The bridge is closed. " + strings.Repeat("Use the ferry. ", 12) + "The end."

// risingLevels has a channel for each level but etws, from the least to the gravest.
var risingLevels = []pdu.Channel{monthlyTest, exercise, 4382, 4396, 4379, severe, extreme, presidential}

func prefer(feature, value string) chromedp.Action {
	return emulation.SetEmulatedMedia().WithFeatures([]*emulation.MediaFeature{{Name: feature, Value: value}})
}

// sendEachLevel checks the page after a warning of each level.
func (s *site) sendEachLevel(b *tab) {
	s.T.Helper()
	s.cbd("set", "levels", allLevels)
	for _, channel := range risingLevels {
		text := fmt.Sprint("Level ", channel, ". Call 112")
		s.send(channel, text)
		b.sees(text)
		for _, finding := range b.axeFindings() {
			s.T.Errorf("%s: %s", text, finding)
		}
	}
}

func TestKioskPassesAxe(t *testing.T) {
	s := newKiosk(t, "--turn", "1h")
	b := s.open(1280, 720)
	s.sendAnimated()
	s.simulate(50, "send 50 scope=cell-immediate "+strings.Repeat("Centrum ", 60))
	b.until(`$("#immediate") && $(".face")`)
	b.passesAxe("idle")
	s.modem.Unplug()
	b.sees(deaf)
	b.passesAxe("deaf")
	testbed.Check(t, s.modem.Plug())
	s.sendEachLevel(b)
	s.server.Kill()
	b.sees(screenLost)
	b.passesAxe("a warning with the server lost")

	b.do(evaluate(`document.body.append(document.createElement("button"))`, nil))
	if !slices.ContainsFunc(b.axeFindings(), func(finding string) bool { return strings.HasPrefix(finding, "critical button-name") }) {
		t.Error("axe-core does not find a button that has no name")
	}
}

func TestMenuPassesAxe(t *testing.T) {
	s := newMenu(t, ordinary)
	s.sendAnimated()
	s.send(41, "Call 0800 1234 or see www.example.org")
	s.simulate(50, "send 50 scope=cell-immediate "+strings.Repeat("Centrum ", 30))
	b := s.openPhone()
	for _, path := range []string{
		"messages", "waiting", "group?channel=40", "message?id=1", "message?id=2", "delete?id=2", "message?id=99",
		"channels", "channel?channel=40", "index", "settings", "",
	} {
		b.do(chromedp.Navigate(s.url+path), evaluate(`$$("details").forEach((details) => details.open = true)`, nil))
		b.passesAxe("/" + path)
	}
	s.sendEachLevel(b)
	s.send(presidential, strings.Repeat("Leave now. ", 120))
	s.post("", "do=dismiss&id="+fmt.Sprint(s.WaitMessage("Level 4370. Call 112"))).want(t, http.StatusSeeOther)
	b.sees("Leave now.")
	b.passesAxe("a warning that scrolls")
}

func TestW6KioskShowsAndSpeaksLaterPagesAndTheLossOfReception(t *testing.T) {
	s := newSite(t, quickPartial)
	s.serve("kiosk", "--listen", "127.0.0.1:0", "--turn", "1h")
	b := s.open(1280, 720)
	s.simulate(severe, "send 4375 code=99 pages=1 "+threePages)
	b.hears(missing)
	s.send(presidential, "Attack")
	b.sees("Attack")
	s.simulate(severe, "send 4375 code=99 "+threePages)
	b.sees("The end.")
	b.until(`$("#announcer").textContent.includes("The end.")`)

	b.do(evaluate(`window.region = $("#reception[role=alert]"); null`, nil))
	s.modem.Unplug()
	b.until(`region.isConnected && region.textContent.includes(%s)`, deaf)
	s.server.Kill()
	b.until(`$("#announcer").textContent.includes(%s)`, screenLost)
}

func TestW6MenuShowsAndSpeaksLaterPagesAndTheLossOfReception(t *testing.T) {
	s := newMenu(t, quickPartial)
	b := s.openPhone()
	s.simulate(severe, "send 4375 pages=1 "+threePages)
	b.sees(missing)
	b.use("OK")
	b.sees("Listening for warnings")
	s.simulate(severe, "send 4375 pages=1,2 "+threePages)
	b.sees(missing)
	s.simulate(severe, "send 4375 "+threePages)
	b.hears("The end.")

	s.modem.Unplug()
	b.hears(deaf) // even while the warning covers the page
}

func TestX5AnimationsMoveUnlessMotionIsReduced(t *testing.T) {
	for name, start := range map[string]func(*testing.T) *site{
		"kiosk": func(t *testing.T) *site { return newKiosk(t) },
		"menu": func(t *testing.T) *site {
			s := newMenu(t, ordinary)
			s.url += "message?id=1"
			return s
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := start(t)
			s.sendAnimated()
			b := s.open(800, 720, prefer("prefers-reduced-motion", "no-preference"))
			const frames = `$$(".picture img").map((frame) => +(getComputedStyle(frame).visibility === "visible")).join("")`
			b.until(`$(".picture") && $$(".face, .picture img").every((e) => e.getAnimations()[0]?.playState === "running")`)
			for i, want := range []string{"1000", "0100", "0010", "0001", "1000"} {
				b.until(`($(".picture").getAnimations({subtree: true}).forEach((a) => a.currentTime = %s), `+frames+` === %s)`, 500*i+100, want)
			}

			// The kiosk's #lost is a timer, which moves nothing.
			b.do(prefer("prefers-reduced-motion", "reduce"))
			b.until(frames + ` === "1000" && document.getAnimations().every((a) => a.effect.target.id === "lost")`)
		})
	}
}
