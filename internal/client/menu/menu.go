// Package menu serves the Cell Broadcast menu (C10) to the user who started it.
//
// The server draws every page, and a form posts to the page that holds it. The
// script only keeps pages live and plays sounds.
//
// The menu has its user's rights, so no one else may reach it:
//   - Other devices cannot, since it listens on 127.0.0.1, on a new port at each launch.
//   - A connection must belong to the user who started it, and must know the secret.
//   - A command line holds only a ticket, which that user can exchange for the secret once.
//   - The secret is in the path and not in a cookie, which servers on other ports would get.
//   - Other sites lack the secret, cannot frame the menu, and cannot post to it.
package menu

import (
	"context"
	"embed"
	"net"
	"net/http"
	"os"
	"sync"
	"time"

	"cbd/dbusapi"
	"cbd/internal/client/web"
)

// DefaultLinger is long enough for a slow phone to start its browser.
const DefaultLinger = 5 * time.Minute

//go:embed assets
var assets embed.FS

// Options say how the menu behaves.
type Options struct {
	Bus dbusapi.Bus
	// Language is that of the menu's own words. Empty follows the browser.
	Language string
	// Linger is how long to go on with no page open. Zero is for ever.
	Linger time.Duration
}

// A Menu is one launch of the menu.
type Menu struct {
	language  string
	listener  net.Listener
	gate      *gate
	feed      web.Feed
	catalogue catalogue
	aliases   aliases
}

// Listen takes a free port on loopback. Serve must follow.
func Listen() (*Menu, error) {
	listener, err := net.Listen("tcp4", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	return &Menu{listener: listener, gate: newGate(os.Geteuid())}, nil
}

// URL returns the menu's address. It holds the secret, so it is for the user's eyes
// and never for a command line.
func (m *Menu) URL() string { return "http://" + m.listener.Addr().String() + m.gate.home() }

// Serve answers until ctx ends, or no page has been open for Linger.
func (m *Menu) Serve(ctx context.Context, o Options) error {
	m.language = o.Language
	ctx, stop := context.WithCancel(ctx)
	var following sync.WaitGroup
	defer following.Wait()
	defer stop()
	informed := make(chan struct{})
	inform := sync.OnceFunc(func() { close(informed) })
	following.Go(func() {
		m.catalogue.follow(ctx, o.Bus, func() {
			inform()
			m.feed.Notify()
		})
	})
	select {
	case <-informed:
	case <-time.After(readTimeout):
	case <-ctx.Done():
	}
	handler := m.routes()
	if o.Linger > 0 {
		handler = whenUnused(handler, o.Linger, stop)
	}
	return web.Serve(ctx, m.listener, m.gate.guard(handler))
}

func (m *Menu) routes() http.Handler {
	mux := http.NewServeMux()
	for path, draw := range map[string]drawing{
		"/{$}":      (*visit).home,
		"/messages": (*visit).groups,
		"/waiting":  (*visit).waitingList,
		"/group":    (*visit).group,
		"/message":  (*visit).message,
		"/delete":   (*visit).confirmDeletion,
		"/channels": (*visit).channels,
		"/channel":  (*visit).channel,
		"/index":    (*visit).index,
		"/settings": (*visit).settings,
	} {
		mux.HandleFunc("GET "+path, func(w http.ResponseWriter, r *http.Request) { m.visit(r).show(w, draw) })
		mux.HandleFunc("POST "+path, func(w http.ResponseWriter, r *http.Request) { m.visit(r).act(w) })
	}
	mux.HandleFunc("GET /sound", func(w http.ResponseWriter, r *http.Request) { m.visit(r).sendSound(w) })
	mux.HandleFunc("GET /events", func(w http.ResponseWriter, r *http.Request) {
		m.feed.Stream(w, r, func() string { return "changed" })
	})
	web.HandleAssets(mux, assets)
	return mux
}

// whenUnused calls done once next has had no request in hand for some time. An open
// page always has one: its stream of events.
func whenUnused(next http.Handler, linger time.Duration, done func()) http.Handler {
	var mu sync.Mutex
	inHand := 0
	timer := time.AfterFunc(linger, done)
	count := func(change int) {
		mu.Lock()
		defer mu.Unlock()
		timer.Stop()
		if inHand += change; inHand == 0 {
			timer.Reset(linger)
		}
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		count(+1)
		defer count(-1)
		next.ServeHTTP(w, r)
	})
}
