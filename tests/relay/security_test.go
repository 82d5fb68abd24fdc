package relay

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha512"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/base64"
	"encoding/pem"
	"fmt"
	"net"
	"strings"
	"testing"
	"time"

	"cbd/internal/simulator/testbed"
)

// certificate writes a self-signed certificate for loopback, and its key.
func (r *rig) certificate(name string) (certificate, key string) {
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	testbed.Check(r.T, err)
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour), IsCA: true, BasicConstraintsValid: true,
	}
	signed, err := x509.CreateCertificate(rand.Reader, template, template, private.Public(), private)
	testbed.Check(r.T, err)
	secret, err := x509.MarshalPKCS8PrivateKey(private)
	testbed.Check(r.T, err)
	return r.write(name+".crt", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed}))),
		r.write(name+".key", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: secret})))
}

// passwordLine is an entry of Mosquitto's password file, in its salted SHA-512 form.
func passwordLine(user, password string) string {
	const salt = "twelve bytes"
	hash := sha512.Sum512([]byte(password + salt))
	return fmt.Sprintf("%s:$6$%s$%s\n", user, base64.StdEncoding.EncodeToString([]byte(salt)), base64.StdEncoding.EncodeToString(hash[:]))
}

func TestTLSWithCertificatesAndCredentials(t *testing.T) {
	r := newRig(t)
	const password = "s3cret: with spaces"
	serverCertificate, serverKey := r.certificate("broker")
	certificate, key := r.certificate("device")
	broker := r.startMosquitto(fmt.Sprintf("certfile %s\nkeyfile %s\ncafile %s\nrequire_certificate true\npassword_file %s",
		serverCertificate, serverKey, certificate, r.write("passwords", passwordLine("gate", password))))
	r.Env = append(r.Env, "CREDENTIALS_DIRECTORY="+r.Dir)
	r.write("login", "gate\nwrong s3cret\n")
	args := []string{"--mqtt", "mqtts://" + broker.address, "--cert", certificate, "--key", key, "--credentials", "login"}

	distrustful := r.startRelay(args...)
	distrustful.WaitOutput("unknown authority")
	distrustful.Stop()

	relay := r.startRelay(append(args, "--ca", serverCertificate)...)
	r.broadcast(extreme, "secured")
	relay.WaitOutput("refused: Not authorized")
	r.write("login", "\ufeffgate\r\n"+password+"\r\n")
	r.await(broker.messages, "secured")
	if log := distrustful.Stderr() + relay.Stderr(); strings.Contains(log, "s3cret") {
		t.Errorf("a password is in the log:\n%s", log)
	}
}

func TestMistakesAreRefusedAndRevealNoPassword(t *testing.T) {
	t.Parallel()
	r := &rig{Bed: testbed.New(t)}
	const plain, secure = "--mqtt=mqtt://127.0.0.1:1 ", "--mqtt=mqtts://127.0.0.1:1 "
	for _, c := range []struct {
		args   string
		status int
		says   string
	}{
		{"", 2, "nowhere to relay to"},
		{"--exec=true --cap", 2, "need --mqtt"},
		{"--exec=true --device=a/b", 2, "device name"},
		{"--exec=true --device=+", 2, "device name"},
		{"--exec=true --device=#", 2, "device name"},
		{"--exec=true --device=$SYS", 2, "device name"},
		{"--exec=true --device=" + strings.Repeat("x", 65), 2, "device name"},
		{"--exec=true --exec-timeout=0", 2, "more than 0"},
		{"--exec=true --expiry=-1h", 2, "from 1s"},
		{"--mqtt=mqtt://gate:s3cret@127.0.0.1:1", 2, "use --credentials"},
		{"--mqtt=mqtt://127.0.0.1:1?password=s3cret", 2, "must be mqtt://"},
		{"--mqtt=http://127.0.0.1:1", 2, "must be mqtt://"},
		{"--mqtt=mqtt://127.0.0.1:99999", 2, "must be mqtt://"},
		{"--exec=true --homeassistant", 2, "need --mqtt"},
		{plain + "--homeassistant --homeassistant-prefix=a/#", 2, "must be a topic"},
		{"--exec=true --ntfy", 2, "need --post"},
		{"--exec=true --listen=everywhere", 2, "PORT or HOST:PORT"},
		{"--post=ftp://127.0.0.1:1/s3cret", 2, "must be http://"},
		{"--post=http://gate:s3cret@127.0.0.1:1/", 2, "use --post-credentials"},
		{"--post=http://127.0.0.1:1/ --credentials=x", 2, "has --post-credentials"},
		{"--post=http://127.0.0.1:1/ --post-ca=x", 2, "needs an https://"},
		{"--post=http://127.0.0.1:1/s3cret! --ntfy", 2, "must end in a topic"},
		{"--post=http://127.0.0.1:1/ --post-credentials=" + r.write("three", "s3cret\nb\nc"), 1, "one line with a token"},
		{plain + "--ca=x", 2, "need an mqtts://"},
		{secure + "--cert=x", 2, "go together"},
		{secure + "--ca=" + r.write("junk", "s3cret"), 1, "no certificate"},
		{plain + "--credentials=" + r.write("short", "gate:s3cret\n"), 1, "two lines"},
		{plain + "--credentials=" + r.write("long", strings.Repeat("s3cret", 20000)), 1, "longer than"},
		{plain + "--credentials=" + r.Dir + "/absent", 1, "no such file"},
		{"--exec=" + r.Dir + "/absent", 1, "one program"},
	} {
		said := r.Run(c.status, r.relayArgs(strings.Fields(c.args)...)...).Stderr()
		if !strings.Contains(said, c.says) || strings.Contains(said, "s3cret") {
			t.Errorf("%s: said %q, want %q", c.args, said, c.says)
		}
	}

	r.Start(r.relayArgs("--exec=true")...).WaitOutput("waiting for the daemon")
	if said := r.Run(1, r.relayArgs("--exec=true")...).Stderr(); !strings.Contains(said, "another relay") {
		t.Errorf("a second relay said %q", said)
	}
}
