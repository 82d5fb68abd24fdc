package main

import (
	"os"
	"path/filepath"
	"slices"

	"cbd/internal/client/words"

	"github.com/pelletier/go-toml/v2"
)

const countriesFile = "internal/daemon/country/countries.toml"

// builtInTexts are what the engine supplies for an ETWS primary notification or a drill.
// A test of package words fails if the engine says anything else.
var builtInTexts = []string{
	"Earthquake warning. Expect strong shaking. Take cover now.",
	"Tsunami warning. Leave the coast and go to high ground now.",
	"Earthquake and tsunami warning. Take cover, then go to high ground.",
	"Emergency warning. Follow the instructions of the authorities.",
	"This is a drill, made by this device. It is not a real warning. No action is needed.",
}

// countries is as much of the daemon's table as has words in it.
type countries struct {
	Default struct{ Titles map[string]string }
	Country map[string]struct{ Titles map[string]string }
}

func readCountries(module string) (table countries, err error) {
	text, err := os.ReadFile(filepath.Join(module, countriesFile))
	if err == nil {
		err = toml.Unmarshal(text, &table)
	}
	return table, err
}

// addDaemons adds the phrases that reach the clients over the bus, in English.
func (c collection) addDaemons(module string) error {
	const titleNote = "The title of a warning."
	for _, text := range slices.Concat(builtInTexts, words.EPWSTexts[:]) {
		c.add(text, "The whole text of a warning. Use the words that the country's authorities use.", "engine")
	}
	c.add("DRILL", "The title of a test warning that the device makes itself.", "engine")
	table, err := readCountries(module)
	for _, title := range table.Default.Titles {
		c.add(title, titleNote, countriesFile)
	}
	for _, country := range table.Country {
		for _, title := range country.Titles {
			c.add(title, titleNote, countriesFile)
		}
	}
	return err
}
