package agent

import (
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"cbd/internal/simulator/testbed"
)

// waitMenu returns the address that a menu gave to xdg-open. The menu outlives the
// agent, so it is stopped with the test.
func (r *rig) waitMenu() *url.URL {
	r.T.Helper()
	opening := r.programs.wait("xdg-open", 1)
	menu, err := strconv.Atoi(strings.TrimSpace(opening.read(".parent")))
	testbed.Check(r.T, err)
	r.T.Cleanup(func() { testbed.Check(r.T, syscall.Kill(menu, syscall.SIGTERM)) })
	address, err := url.Parse(strings.TrimSpace(opening.args()))
	testbed.Check(r.T, err)
	return address
}

func TestC10TappingATextOpensTheMenuOnTheSameDaemon(t *testing.T) {
	r, s := newDesktop(t)
	r.send(directChannel, "Rain")
	s.press("Rain", "default")
	response, err := http.Get(r.waitMenu().String())
	testbed.Check(t, err)
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	testbed.Check(t, err)
	if !strings.Contains(string(page), "Traffic") {
		t.Errorf("the menu lacks the daemon's channels: %s", page)
	}
}

func TestC10NoticeOpensTheMenu(t *testing.T) {
	r := newRig(t)
	s := r.startServer(serverOptions{})
	r.startAgent("--grace", "100ms")
	r.modem.Unplug()
	s.press(deaf, "default")
	equal(t, "the menu's host", r.waitMenu().Hostname(), "127.0.0.1")
}

func TestMenuThatFindsNoBrowserIsTold(t *testing.T) {
	r, s := newDesktop(t)
	r.programs.touch("xdg-open.fails")
	r.send(directChannel, "Rain")
	s.press("Rain", "default")
	equal(t, "the summary", s.wait("xdg-open is installed").summary, "That did not work")
}
