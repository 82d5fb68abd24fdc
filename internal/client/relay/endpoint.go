package relay

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"unicode/utf8"
)

const (
	// maxCredentials keeps both lines within MQTT's limit for a string.
	maxCredentials = 65535
	maxPEM         = 4 << 20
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
	if n, err := strconv.ParseUint(port, 10, 16); usual == "" || err != nil || n == 0 {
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
	config := &tls.Config{}
	if b.CA != "" {
		pem, err := readSecret(b.CA, maxPEM)
		if err != nil {
			return nil, err
		}
		if config.RootCAs = x509.NewCertPool(); !config.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("%s holds no certificate in PEM form", b.CA)
		}
	}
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
	content, err := readSecret(name, maxCredentials)
	if err != nil {
		return "", "", err
	}
	text := strings.ReplaceAll(strings.TrimPrefix(string(content), "\ufeff"), "\r\n", "\n")
	user, password, _ = strings.Cut(strings.TrimRight(text, "\n"), "\n")
	if user == "" || password == "" || strings.Contains(password, "\n") || !utf8.ValidString(user) {
		return "", "", fmt.Errorf("%s must have two lines of UTF-8: the user name, then the password", name)
	}
	return user, password, nil
}

func readSecret(name string, limit int64) ([]byte, error) {
	file, err := os.Open(secretPath(name))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, limit+1))
	if int64(len(content)) > limit {
		return nil, fmt.Errorf("%s is longer than %d bytes", name, limit)
	}
	return content, err
}

// secretPath takes a bare name for one of systemd's credentials, if there are any.
func secretPath(name string) string {
	if strings.Contains(name, "/") {
		return name
	}
	return filepath.Join(os.Getenv("CREDENTIALS_DIRECTORY"), name)
}
