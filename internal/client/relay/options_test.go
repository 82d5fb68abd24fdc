package relay

import "testing"

func TestListeningIsOnLoopbackUnlessAHostIsNamed(t *testing.T) {
	for given, want := range map[string]string{
		"8081": "127.0.0.1:8081", ":8081": "127.0.0.1:8081", "0.0.0.0:8081": "0.0.0.0:8081", "[::1]:8081": "[::1]:8081",
	} {
		if got := (Options{Listen: given}).listenAddress(); got != want {
			t.Errorf("%s gives %s, want %s", given, got, want)
		}
	}
}
