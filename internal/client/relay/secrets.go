package relay

import (
	"crypto/x509"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
)

const (
	// maxCredentials keeps both lines within MQTT's limit for a string.
	maxCredentials = 65535
	maxPEM         = 4 << 20
)

// readAuthorities returns nil, which stands for the system's, if name is empty.
func readAuthorities(name string) (*x509.CertPool, error) {
	if name == "" {
		return nil, nil
	}
	pem, err := readSecret(name, maxPEM)
	if err != nil {
		return nil, err
	}
	pool := x509.NewCertPool()
	if !pool.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("%s holds no certificate in PEM form", name)
	}
	return pool, nil
}

// readLines reads a file of credentials, as any editor may have written it.
func readLines(name string) ([]string, error) {
	content, err := readSecret(name, maxCredentials)
	text := strings.ReplaceAll(strings.TrimPrefix(string(content), "\ufeff"), "\r\n", "\n")
	return strings.Split(strings.TrimRight(text, "\n"), "\n"), err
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
