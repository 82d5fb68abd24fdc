package web

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"

	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"cbd/internal/simulator/testbed"
)

// The release of axe-core, and the SHA-256 of its axe.min.js.
const (
	axeVersion = "4.14.1"
	axeDigest  = "29348999450cdf2849a8e70b7912fc2da85a849da39c0d0d5394f51d4a9ed95c"
)

// axeScript returns axe-core, which npm installs into the user's cache on first use.
var axeScript = sync.OnceValues(func() (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	dir := filepath.Join(cache, "cbd-tests", "axe-core-"+axeVersion)
	if script, err := readAxe(dir); err == nil {
		return script, nil
	}
	npm := exec.Command("npm", "install", "--prefix", dir, "--no-save", "--no-package-lock", "--ignore-scripts",
		"--no-audit", "--no-fund", "--no-update-notifier", "axe-core@"+axeVersion)
	if output, err := npm.CombinedOutput(); err != nil {
		return "", fmt.Errorf("npm could not install axe-core: %w\n%s", err, output)
	}
	return readAxe(dir)
})

func readAxe(dir string) (string, error) {
	script, err := os.ReadFile(filepath.Join(dir, "node_modules/axe-core/axe.min.js"))
	if digest := fmt.Sprintf("%x", sha256.Sum256(script)); err == nil && digest != axeDigest {
		return "", fmt.Errorf("axe.min.js in %s has the SHA-256 %s, not %s", dir, digest, axeDigest)
	}
	return string(script), err
}

// axeFindings returns a line for each element that breaks one of axe-core's rules.
func (b *tab) axeFindings() (findings []string) {
	b.t.Helper()
	script, err := axeScript()
	testbed.Check(b.t, err)
	b.until(`document.readyState === "complete"`)
	var loaded bool
	if b.do(evaluate(`"axe" in window`, &loaded)); !loaded {
		b.do(chromedp.Evaluate(script, nil))
	}
	const run = `axe.run({preload: false, resultTypes: ["violations"]}).then(({violations}) => violations.flatMap((v) =>
		v.nodes.map((node) => v.impact + " " + v.id + " at " + node.target + ": " + node.failureSummary)))`
	b.do(chromedp.Evaluate(run, &findings, func(p *runtime.EvaluateParams) *runtime.EvaluateParams { return p.WithAwaitPromise(true) }))
	return findings
}

// passesAxe checks the page as it now is, in light and in dark.
func (b *tab) passesAxe(what string) {
	b.t.Helper()
	for _, scheme := range []string{"light", "dark"} {
		b.do(prefer("prefers-color-scheme", scheme))
		for _, finding := range b.axeFindings() {
			b.t.Errorf("%s, in %s: %s", what, scheme, finding)
		}
	}
}
