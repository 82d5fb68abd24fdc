// Package kiosk serves a public display: warnings fill the screen, and it never
// looks calm while it is deaf. It changes nothing in the daemon.
package kiosk

import (
	"context"
	"embed"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"cbd/dbusapi"
	"cbd/internal/client/web"
)

// The defaults for Options.
const (
	DefaultHold  = time.Hour
	DefaultTurn  = 10 * time.Second
	DefaultCheck = 5 * time.Second
)

//go:embed assets
var assets embed.FS

// Options say how the display behaves.
type Options struct {
	Bus dbusapi.Bus
	// Hold is how long a warning stays on the screen.
	Hold time.Duration
	// Turn is the least time for which each of several warnings shows.
	Turn time.Duration
	// Check is the time between signs of life, from the daemon and to the pages.
	Check time.Duration
	Sound bool
	// Language is that of the page's own words. Empty follows the browser.
	Language string
	// StateDir is where the ages of warnings are kept. Empty keeps them in memory.
	StateDir string
	Log      *slog.Logger
}

// patience is how long a page goes without a sign of life before it says so.
func (o Options) patience() time.Duration { return 3 * o.Check }

type kiosk struct {
	Options
	feed  web.Feed
	scene atomic.Pointer[scene]
}

// Serve runs the display on listener until ctx ends.
func Serve(ctx context.Context, listener net.Listener, o Options) error {
	k := &kiosk{Options: o}
	w := newWatcher(o, func(s *scene) {
		k.scene.Store(s)
		k.feed.Notify()
	})
	ctx, stop := context.WithCancel(ctx)
	var watching sync.WaitGroup
	defer watching.Wait()
	defer stop()
	watching.Go(func() { w.run(ctx) })

	// The first response should hold the true state, not "starting".
	select {
	case <-w.informed:
	case <-time.After(o.Check):
	case <-ctx.Done():
	}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", k.servePage)
	mux.HandleFunc("GET /events", k.serveEvents)
	mux.HandleFunc("GET /healthz", k.serveHealth)
	mux.HandleFunc("GET /metrics", k.serveMetrics)
	web.HandleAssets(mux, assets)
	return web.Serve(ctx, listener, mux)
}

// current returns the latest scene. One that has gone stale cannot vouch for the daemon.
func (k *kiosk) current() scene {
	s := *k.scene.Load()
	if readClock().Uptime-s.now.Uptime > k.patience() {
		s.health = health{deaf: daemonHung}
	}
	return s
}

func (k *kiosk) view(r *http.Request) view {
	return view{Options: k.Options, scene: k.current(), words: web.Words(r, k.Language)}
}

func (k *kiosk) servePage(w http.ResponseWriter, r *http.Request) {
	k.view(r).page().Write(w, http.StatusOK)
}

func (k *kiosk) serveEvents(w http.ResponseWriter, r *http.Request) {
	k.feed.Stream(w, r, func() string { return k.view(r).screen().String() })
}

func (k *kiosk) serveHealth(w http.ResponseWriter, _ *http.Request) {
	switch h := k.current().health; {
	case h.deaf != "":
		http.Error(w, "deaf: "+string(h.deaf), http.StatusServiceUnavailable)
	case len(h.problems) > 0:
		http.Error(w, "impaired: "+strings.Join(h.problems, " "), http.StatusServiceUnavailable)
	default:
		fmt.Fprintln(w, "ok")
	}
}
