package web

import (
	"net/http"
	"regexp"
	"strings"
	"testing"

	"cbd/internal/simulator/testbed"
)

func TestDemoServesBothPagesAndIsSilentUnlessAsked(t *testing.T) {
	t.Parallel()
	s := &site{Bed: testbed.New(t)}
	s.Run(2, "demo", "--sound")
	for _, sound := range []string{"--sound=false", "--sound"} {
		demo := s.Start("demo", "--pause", "0", "--kiosk", "--menu", sound)
		testbed.Eventually(t, "the addresses, before the story and after it", func() bool { return strings.Count(demo.Stdout(), "http://127") == 4 })
		address := func(page string) string {
			return regexp.MustCompile("The " + page + ` is at (\S+)`).FindStringSubmatch(demo.Stdout())[1]
		}
		s.url = address("kiosk")
		if kiosk := s.waitFor("", "DEMO. Unwetter"); strings.Contains(kiosk.body, "data-sound") != (sound == "--sound") {
			t.Errorf("with %s the kiosk is:\n%s", sound, kiosk.body)
		}
		s.url = address("menu")
		s.get("").want(t, http.StatusOK, "DEMO. Flood danger")
		demo.Stop()
	}
}
