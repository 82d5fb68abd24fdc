package main

import (
	"bytes"
	"fmt"
	"os/exec"
	"strings"

	"github.com/leonelquinteros/gotext"

	"cbd/internal/client/words"
)

const templateHeader = `# The words of cbd's agent, warning window, kiosk and menu.
# go generate ./internal/client/words writes this file.
msgid ""
msgstr ""
"Project-Id-Version: cbd\n"
"Language: \n"
"MIME-Version: 1.0\n"
"Content-Type: text/plain; charset=UTF-8\n"
"Content-Transfer-Encoding: 8bit\n"
`

func templateOf(phrases []phrase) []byte {
	text := []byte(templateHeader)
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "\t", `\t`)
	for _, p := range phrases {
		text = append(text, '\n')
		if p.note != "" {
			text = fmt.Appendln(text, "#.", p.note)
		}
		text = fmt.Appendln(text, "#:", strings.Join(p.places, " "))
		if len(words.Placeholders(p.english)) > 0 {
			text = fmt.Appendln(text, "#, python-brace-format") // This has translators' tools check the placeholders.
		}
		text = fmt.Appendf(text, "msgid \"%s\"\nmsgstr \"\"\n", escape.Replace(p.english))
	}
	return text
}

// merge gives a PO file the template's phrases, and no others.
func merge(file, template string) error {
	// A guess from a similar phrase could turn one hazard into another.
	if _, err := run("msgmerge", "--quiet", "--no-fuzzy-matching", "--output-file", file, file, template); err != nil {
		return err
	}
	_, err := run("msgattrib", "--no-obsolete", "--no-location", "--no-wrap", "--output-file", file, file)
	return err
}

// readPO returns a file's translations by their English, without those marked as fuzzy.
func readPO(file string) (map[string]string, error) {
	compiled, err := run("msgfmt", "--check", "--output-file", "-", file)
	if err != nil {
		return nil, err
	}
	mo := gotext.NewMo()
	mo.Parse(compiled)
	translations := make(map[string]string)
	for english, translation := range mo.GetDomain().GetTranslations() {
		translations[english] = translation.Get()
	}
	return translations, nil
}

func run(program string, args ...string) ([]byte, error) {
	var complaint bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Stderr = &complaint
	output, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s, from the package gettext: %w\n%s", program, err, &complaint)
	}
	return output, nil
}
