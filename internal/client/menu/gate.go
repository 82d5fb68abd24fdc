package menu

import (
	"crypto/rand"
	"crypto/subtle"
	"net/http"
	"strings"
	"sync/atomic"
)

// A gate lets in one user's own browser and nothing else.
//
// The secret is the first part of every path. A cookie would not do: browsers send
// cookies to every port of a host, and so to other users' servers.
type gate struct {
	owner  int
	secret string
	// ticket can be exchanged for the secret once, and like everything else only by owner.
	ticket string
	spent  atomic.Bool
}

func newGate(owner int) *gate { return &gate{owner: owner, secret: rand.Text(), ticket: rand.Text()} }

func (g *gate) home() string     { return "/" + g.secret + "/" }
func (g *gate) entrance() string { return "/" + g.ticket }

// guard passes on the requests that it admits, with the secret taken off their paths.
func (g *gate) guard(next http.Handler) http.Handler {
	inside := http.NewCrossOriginProtection().Handler(http.StripPrefix("/"+g.secret, next))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		key, _, hasPage := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
		switch user, err := peerUser(r); {
		case err != nil:
			http.Error(w, "Cannot tell which user is asking: "+err.Error(), http.StatusForbidden)
		case user != g.owner:
			http.Error(w, "This menu belongs to another user.", http.StatusForbidden)
		case same(key, g.secret) && hasPage:
			inside.ServeHTTP(w, r)
		case same(key, g.secret), same(key, g.ticket) && !g.spent.Swap(true):
			http.Redirect(w, r, g.home(), http.StatusSeeOther)
		default:
			http.Error(w, "This address is not valid. Open Cell Broadcast again.", http.StatusForbidden)
		}
	})
}

func same(a, b string) bool { return subtle.ConstantTimeCompare([]byte(a), []byte(b)) == 1 }
