package relay

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strings"
	"unicode/utf8"
)

// A Broker says how to reach an MQTT 5 broker. All but URL are files, and optional.
type Broker struct {
	URL         string
	Credentials string
	CA          string
	Certificate string
	Key         string
}

type endpoint struct {
	address string
	secure  bool
}

// endpoint never repeats the URL in an error, since it may hold a password.
func (b Broker) endpoint() (endpoint, error) {
	if strings.Contains(b.URL, "@") {
		return endpoint{}, errors.New("--mqtt must hold no user name or password, which every user could see: use --credentials")
	}
	malformed := errors.New("--mqtt must be mqtt://HOST[:PORT] or mqtts://HOST[:PORT]")
	u, err := url.Parse(b.URL)
	if err != nil || u.Hostname() == "" || strings.Trim(u.Path, "/")+u.RawQuery+u.Fragment != "" {
		return endpoint{}, malformed
	}
	usual := map[string]string{"mqtt": "1883", "mqtts": "8883"}[u.Scheme]
	port := cmp.Or(u.Port(), usual)
	if usual == "" || !isPort(port) {
		return endpoint{}, malformed
	}
	e := endpoint{net.JoinHostPort(u.Hostname(), port), u.Scheme == "mqtts"}
	if !e.secure && b.CA+b.Certificate+b.Key != "" {
		return endpoint{}, errors.New("--ca, --cert and --key need an mqtts:// broker")
	}
	if (b.Certificate == "") != (b.Key == "") {
		return endpoint{}, errors.New("--cert and --key go together")
	}
	return e, nil
}

// An access is all that it takes to connect.
type access struct {
	endpoint
	tls            *tls.Config
	user, password string
}

// access reads the files. It is called for each connection, so renewed ones work.
func (b Broker) access() (a access, err error) {
	if a.endpoint, err = b.endpoint(); err != nil {
		return access{}, err
	}
	if a.secure {
		if a.tls, err = b.tlsConfig(); err != nil {
			return access{}, err
		}
	}
	if b.Credentials != "" {
		a.user, a.password, err = readCredentials(b.Credentials)
	}
	return a, err
}

func (a access) dial(ctx context.Context) (net.Conn, error) {
	if a.secure {
		return (&tls.Dialer{Config: a.tls}).DialContext(ctx, "tcp", a.address)
	}
	return new(net.Dialer).DialContext(ctx, "tcp", a.address)
}

func (b Broker) tlsConfig() (*tls.Config, error) {
	authorities, err := readAuthorities(b.CA)
	if err != nil {
		return nil, err
	}
	config := &tls.Config{RootCAs: authorities}
	if b.Certificate != "" {
		pair, err := tls.LoadX509KeyPair(secretPath(b.Certificate), secretPath(b.Key))
		if err != nil {
			return nil, fmt.Errorf("cannot use %s and %s: %w", b.Certificate, b.Key, err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	return config, nil
}

func readCredentials(name string) (user, password string, err error) {
	lines, err := readLines(name)
	if err != nil {
		return "", "", err
	}
	if len(lines) != 2 || lines[0] == "" || !utf8.ValidString(lines[0]) {
		return "", "", fmt.Errorf("%s must have two lines of UTF-8: the user name, then the password", name)
	}
	return lines[0], lines[1], nil
}

// steadyReason describes a failure in words that stay the same from one attempt to the
// next, with no port number or time, so that it is logged and published once.
func steadyReason(err error) string {
	var lookup *net.DNSError
	var invalid x509.CertificateInvalidError
	var operation *net.OpError
	switch {
	case errors.As(err, &lookup):
		return "cannot look up " + lookup.Name
	case errors.As(err, &invalid) && invalid.Reason == x509.Expired:
		return "its certificate has expired or is not yet valid, by this device's clock"
	case errors.As(err, &operation):
		return strings.Replace(err.Error(), operation.Error(), operation.Err.Error(), 1)
	default:
		return fmt.Sprintf("%.200s", err)
	}
}
