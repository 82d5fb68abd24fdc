package kiosk

import (
	"cmp"
	"math/bits"
	"slices"
	"strings"
	"time"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/web"
	h "cbd/internal/client/web/markup"
	"cbd/internal/client/web/words"
	"cbd/internal/version"
	"cbd/pdu"
)

const (
	// The idle screen shows this many messages, none older than recentAge.
	maxRecent = 3
	recentAge = 24 * time.Hour
	// readingTime is what a passer-by needs for a letter.
	readingTime = 60 * time.Millisecond
)

// A view draws a scene in one language.
type view struct {
	Options
	scene
	words *words.Table
}

func (v view) say(key string, values ...string) h.Node { return h.Text(v.words.Say(key, values...)) }

func milliseconds(d time.Duration) string { return web.Decimal(d.Milliseconds()) }

func (v view) page() web.Page {
	reload := h.El("meta", h.Attr("http-equiv", "refresh"), h.Attr("content", "5"))
	return web.Page{
		Words: v.words, Title: v.words.Say("kiosk.title"), Name: "kiosk", Head: h.El("noscript", reload),
		Body: h.Join(
			h.El("h1.unseen", v.say("kiosk.title")),
			v.screen(),
			v.outage("lost", web.IconDeaf, "deaf.title", v.words.Say("kiosk.lost")),
			h.El("p", h.Attr("id", "muted"), h.Flag("hidden", true), v.say("kiosk.muted")),
			h.El("div.unseen", h.Attr("id", "announcer"), h.Attr("role", "alert"))),
	}
}

// screen is the part of the page that each event replaces.
func (v view) screen() h.Node {
	mode, content := "idle", v.idle
	if len(v.warnings) > 0 {
		mode, content = "alarm", v.alarm
	} else if v.health.deaf != "" {
		mode, content = "deaf", func() h.Node { return h.Node{} }
	}
	return h.El("main", h.Attr("id", "screen"), h.Class(mode), h.Flag("data-sound", v.Sound),
		h.Attr("data-patience", milliseconds(v.patience())), h.Attr("data-version", version.String()),
		content(), v.trouble())
}

func (v view) trouble() h.Node {
	if v.health.deaf != "" {
		reason := cmp.Or(v.words.Find("deaf."+string(v.health.deaf)), v.words.Say("deaf.failed"))
		return v.outage("trouble", web.IconDeaf, "deaf.title", reason)
	}
	var reasons []string
	for _, code := range v.health.problems {
		if reason := v.words.Say(web.Impairment(code)); !slices.Contains(reasons, reason) {
			reasons = append(reasons, reason)
		}
	}
	return h.If(len(reasons) > 0, v.outage("trouble", web.IconImpaired, "problem.title", strings.Join(reasons, " ")))
}

func (v view) outage(id string, icon web.Icon, title, reason string) h.Node {
	return h.El("aside.outage", h.Attr("id", id), h.Attr("role", "alert"), icon.Node(),
		h.El("div", h.El("h2", v.say(title)), h.El("p", h.Text(reason)), h.El("p.advice", v.say("kiosk.advice"))))
}

func (v view) alarm() h.Node {
	var articles []h.Node
	for i, w := range v.warnings {
		position := v.say("kiosk.position", web.Decimal(i+1), web.Decimal(len(v.warnings)))
		articles = append(articles, h.El("article", h.Attr("id", "warning-"+w.key), h.Class(web.WarningClass(w.Message)), v.timing(w),
			web.WarningHeading(v.words, w.Message),
			h.El("div", h.Class("sheet", "size-"+web.Decimal(bits.Len(uint(bulk(w.Text)/32)))), web.Text(v.words, w.Message)),
			h.El("footer", h.El("span.received", h.Text(v.received(w))), web.Caveats(v.words, w.Message),
				h.If(len(v.warnings) > 1, h.El("span.position", position)))))
	}
	return h.Join(articles...)
}

// timing tells the script how long a warning has been showing, will show and takes
// to read, and how it sounds.
func (v view) timing(w warning) h.Node {
	tone := w.Tone
	if w.Read { // acknowledging ends the tone, but a public screen keeps the text
		tone = engine.ToneNone
	}
	return h.Join(
		h.Attr("data-age", milliseconds(w.age(v.now))), h.Attr("data-left", milliseconds(v.Hold-w.age(v.now))),
		h.Attr("data-reading", milliseconds(v.Turn+time.Duration(max(0, bulk(w.Text)-150))*readingTime)),
		h.Attr("data-tone", string(tone)))
}

// bulk is the room that a text takes, in Latin letters.
func bulk(text string) (letters int) {
	const firstWide, line = 0x2e80, 30
	for _, r := range text {
		switch {
		case r == '\n':
			letters += line
		case r >= firstWide:
			letters += 2
		default:
			letters++
		}
	}
	return letters
}

// received works back from the warning's age, so it is right once the clock is.
func (v view) received(w warning) string {
	age := w.age(v.now)
	ago := v.words.Say("message.just-now")
	if age >= time.Minute {
		ago = v.words.Say("message.ago", web.Decimal(int(age.Minutes())))
	}
	if !web.ClockIsSet(v.now.Wall) {
		return v.words.Say("message.received", ago)
	}
	at := v.now.Wall.Add(-age)
	if at.Sub(w.Received).Abs() < time.Minute {
		at = w.Received
	}
	return v.words.Say("message.received", v.words.When(at, v.now.Wall)) + " · " + ago
}

func (v view) idle() h.Node {
	groups := v.recentByChannel()
	return h.El("div.idle-screen", h.Attr("id", "idle"),
		web.Immediates(v.words, v.immediates),
		h.El("section.now",
			h.If(web.ClockIsSet(v.now.Wall),
				h.El("p.clock", h.Text(v.words.Clock(v.now.Wall))), h.El("p.date", h.Text(v.words.Date(v.now.Wall)))),
			h.If(v.health.well(), h.El("p.calm", web.IconWell.Node(), v.say("kiosk.calm")))),
		h.If(len(groups) > 0, h.El("section.recent", h.Attr("aria-label", v.words.Say("kiosk.recent")), h.Each(groups, v.group))))
}

// recentByChannel groups the newest messages by channel (M5), the newest first.
func (v view) recentByChannel() (groups [][]dbusapi.Message) {
	place := make(map[pdu.Channel]int)
	count := 0
	for _, m := range slices.Backward(v.recent) {
		old := web.ClockIsSet(m.Received) && v.now.Wall.Sub(m.Received) > recentAge
		if old || m.Display == engine.DisplayBackground {
			continue
		}
		if _, placed := place[m.Channel]; !placed {
			place[m.Channel], groups = len(groups), append(groups, nil)
		}
		groups[place[m.Channel]] = append(groups[place[m.Channel]], m)
		if count++; count == maxRecent {
			break
		}
	}
	return groups
}

func (v view) group(messages []dbusapi.Message) h.Node {
	return h.El("article.group",
		h.El("h2", h.El("bdi", h.Text(web.Label(v.words, messages[0].Label, messages[0].Channel)))),
		h.Each(messages, func(m dbusapi.Message) h.Node {
			return h.El("div.message", web.Text(v.words, m),
				h.If(web.ClockIsSet(m.Received), h.El("p.when", h.Text(v.words.When(m.Received, v.now.Wall)))))
		}))
}
