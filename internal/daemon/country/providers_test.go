package country

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cbd/engine"
)

const providersSample = `<?xml version="1.0" encoding='utf-8'?>
<!DOCTYPE serviceproviders SYSTEM "serviceproviders.2.dtd">
<serviceproviders format="2.0">
<!-- <country code="de"><cbs><level type="severe"><channels start="1" end="1"/></level></cbs></country> -->
<country code="at"><name>Austria</name><provider><name>A &amp; B</name></provider></country>
<country
  code='de'>
  <name>Germany</name>
  <cbs>
    <level type="test"><channels start="4370" end="4370"/><channels start="519" end="520"/></level>
    <level type="future"><channels start="600" end="600"/></level>
  </cbs>
  <cbs><level type="extreme">
    <channels start="4399" end="4401"/><channels start="918" end="919"/><channels end="700"/><channels start="800"/>
  </level></cbs>
  <provider><name>C</name></provider>
</country>
<country code="us"><cbs><level type="amber"><channels start="900" end="900"/></level></cbs></country>
</serviceproviders>
`

func writeProviders(t testing.TB, text string) string {
	path := filepath.Join(t.TempDir(), "serviceproviders.xml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestW2TheProvidersFileOnlyAddsChannels(t *testing.T) {
	// The comment is longer than the scanner's first buffer.
	padded := strings.Replace(providersSample, "<!--", "<!--"+strings.Repeat("<cbs> ", 20000), 1)
	atlas := New(nil, writeProviders(t, padded))
	for code, added := range map[engine.Country]string{"DE": "P919 T519-520 X918", "AT": "P919", "PR": "A900", "": ""} {
		if diff := cmp.Diff(expect(t, everywhere+added), verdicts(atlas.Plan(code), 0)); diff != "" {
			t.Errorf("%q (-want +got):\n%s", code, diff)
		}
	}
}

func TestW2ABrokenProvidersFileChangesNothing(t *testing.T) {
	pipe := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	changed := func(old, with string) string {
		return writeProviders(t, strings.Replace(providersSample, old, with, 1))
	}
	want := New(nil, "").Plan("DE")
	for name, path := range map[string]string{
		"missing":      filepath.Join(t.TempDir(), "none"),
		"a directory":  t.TempDir(),
		"a named pipe": pipe,
		"endless":      "/dev/zero",
		"empty":        writeProviders(t, ""),
		"cut short":    changed("</serviceproviders>", ""),
		"unclosed tag": changed("Germany</name>", "Germany"),
		"open comment": changed("-->", ""),
		"not a number": changed(`"918"`, `"x"`),
		"too large":    changed(`"919"`, `"65536"`),
	} {
		if diff := cmp.Diff(want, New(nil, path).Plan("DE")); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func FuzzFindCountries(f *testing.F) {
	f.Add(providersSample)
	f.Fuzz(func(t *testing.T, text string) {
		for _, offset := range findCountries(strings.NewReader(text), []engine.Country{"DE", "US"}) {
			if !strings.HasPrefix(text[offset:], "<country") {
				t.Errorf("offset %d is not at a country", offset)
			}
		}
	})
}

// BenchmarkStartUp uses a providers file of the real one's size.
func BenchmarkStartUp(b *testing.B) {
	filler := strings.Repeat("<provider>\n\t<name>Example</name>\n\t<apn value=\"internet\"/>\n</provider>\n", 5000)
	path := writeProviders(b, strings.Replace(providersSample, "<name>Austria", filler+"<name>Austria", 1))
	for b.Loop() {
		New(nil, path).Plan("DE")
	}
}
