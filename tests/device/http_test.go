package device

import (
	"encoding/pem"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

const kioskPort, relayPort = 8080, 8081

// raiseLoopback is for the guest with OpenRC, which has no network service to do it.
func raiseLoopback() error {
	socket, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM, 0)
	if err != nil {
		return err
	}
	defer unix.Close(socket)
	request, err := unix.NewIfreq("lo")
	if err != nil {
		return err
	}
	request.SetUint16(unix.IFF_UP | unix.IFF_LOOPBACK)
	return unix.IoctlIfreq(socket, unix.SIOCSIFFLAGS, request)
}

func (r *rig) awaitHealthy(port int) {
	r.Helper()
	address := fmt.Sprintf("http://127.0.0.1:%d/healthz", port)
	r.eventually("a good answer from "+address, func() bool {
		request, err := http.NewRequestWithContext(r.Context(), http.MethodGet, address, nil)
		r.check(err)
		response, err := http.DefaultClient.Do(request)
		return err == nil && response.Body.Close() == nil && response.StatusCode == http.StatusOK
	})
}

// expectPosting has a relay post a warning over TLS, to a server that the system's own
// list of authorities vouches for. The token is in /etc/cbd/token, for root alone, and
// the relay is told that it is in credentials.
func (r *rig) expectPosting(credentials string, startRelay func()) {
	r.Helper()
	const token, target = "secret", "/warnings?site=1&gate=2"
	bodies := make(chan string, 1000) // more than all the checks send
	server := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		if request.RequestURI != target || request.Header.Get("Authorization") != "Bearer "+token {
			w.WriteHeader(http.StatusForbidden)
			return
		}
		body, _ := io.ReadAll(request.Body) // a relay that is killed leaves it unfinished
		bodies <- string(body)
	}))
	r.Cleanup(server.Close)
	r.put("/etc/ssl/certs/ca-certificates.crt", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})))
	r.put("/etc/cbd/token", token+"\n")
	r.check(os.Chmod("/etc/cbd/token", 0o600))
	r.put("/etc/cbd/relay.env", fmt.Sprintf("CBD_RELAY_OPTIONS=\"--post %s --post-credentials '%s' --listen %d\"\n",
		server.URL+target, credentials, relayPort))
	startRelay()
	r.awaitHealthy(relayPort)
	text := r.warn().Text
	r.eventually("the warning to be posted", func() bool {
		for len(bodies) > 0 {
			if strings.Contains(<-bodies, text) {
				return true
			}
		}
		return false
	})
}

func TestTheRelayPostsAndListensInItsSandbox(t *testing.T) {
	r := start(t)
	r.expectPosting("token", func() {
		r.Cleanup(func() { r.systemctl(system, "daemon-reload") })
		r.put("/etc/systemd/system/cbd-relay.service.d/token.conf", "[Service]\nLoadCredential=token:/etc/cbd/token\n")
		r.systemctl(system, "daemon-reload")
		r.startUnit(system, "cbd-relay")
	})
}
