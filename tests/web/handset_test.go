package web

import (
	"fmt"
	"html"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"cbd/internal/simulator/testbed"
	"cbd/pdu"
)

func TestS1NoPageShowsTheNumberOfACardsChannel(t *testing.T) {
	s := newKiosk(t)
	s.simulate(40, "card cbmi 45678")
	s.send(45678, "For subscribers")
	s.waitFor("", "For subscribers").lacks(t, "Channel 45678")

	s.serve("menu", "--no-open")
	group := regexp.MustCompile(`href="(group[^"]+)"`).FindStringSubmatch(s.waitFor("messages", `href="group`).body)[1]
	s.get(html.UnescapeString(group)).want(t, http.StatusOK, "entry-1")
	for _, path := range []string{"", "messages", "waiting", "message?id=1", "delete?id=1", "channels", html.UnescapeString(group)} {
		page := s.get(path)
		page.want(t, http.StatusOK)
		page.lacks(t, "45678")
	}
	s.get("message?id=1").want(t, http.StatusOK, "Operator message")
	if next := s.post("delete?id=1", "do=delete").header.Get("Location"); next != group {
		t.Errorf("deleting leads to %s, want %s", next, group)
	}
	s.get("group?alias=7").want(t, http.StatusNotFound)
}

func TestD10MenuGoesThroughAllThatIsWaitingInOrder(t *testing.T) {
	const count = 70 // which is more than Pending holds
	s := newSite(t, ordinary)
	for code := range pdu.Code(count) {
		s.Send(s.modem, testbed.Pages(t, 40+pdu.Channel(code%2), code, fmt.Sprint("Number ", code+1, "."))...)
	}
	s.WaitMessage(fmt.Sprint("Number ", count, "."))
	s.serve("menu", "--no-open")
	s.waitFor("", fmt.Sprint("Also waiting: ", count-1))
	list := s.get("waiting").body + s.get("waiting?page=2").body
	entries := regexp.MustCompile(`"entry-(\d+)"`).FindAllStringSubmatch(list, -1)
	if len(entries) != count || strings.Contains(list, "Number") {
		t.Fatalf("the list has %d entries, or a prompt's text:\n%s", len(entries), list)
	}
	for i, entry := range entries {
		if entry[1] != fmt.Sprint(i+1) {
			t.Errorf("place %d has message %s", i+1, entry[1])
		}
	}

	b := s.openPhone()
	b.use("Show")
	for n := 1; n <= 3; n++ {
		b.sees(fmt.Sprint("Number ", n, "."), fmt.Sprint("Also waiting: ", count-n))
		b.use("Next")
	}
}

func TestX5MenuPlaysSoundsOnRequest(t *testing.T) {
	s := newMenu(t, ordinary)
	s.sendAnimated()
	b := s.open(360, 720, beforeLoad(`window.played = [];
		const { play } = HTMLMediaElement.prototype;
		HTMLMediaElement.prototype.play = function () { return play.call(this).then(() => played.push(this.duration)); };`))
	b.do(chromedp.Navigate(s.url + "message?id=1"))
	b.use("Play 2")
	b.until(`played.join() === "1"`) // the melody's length in seconds
	b.use("Play 1")
	b.until(`played.length === 2 && location.search === "?id=1"`)
	s.get("sound?id=1&number=2").want(t, http.StatusNotFound)
	s.get("sound?id=1&number=-1").want(t, http.StatusBadRequest)
}

func TestD9MenuOpensAnImmediateMessage(t *testing.T) {
	s := newMenu(t, ordinary)
	b := s.openPhone()
	s.simulate(50, `send 50 scope=cell-immediate "Venlo\n`+strings.Repeat("Centrum ", 30)+`\nStation"`)
	b.use("Venlo")
	b.until(`$$(".text p").length === 3`)
	b.sees("District", "Venlo", "Station")
}
