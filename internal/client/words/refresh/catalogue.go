package main

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"cbd/internal/client/words"
)

// catalogue reads the PO files. One named zh_TW.po is for the tag zh-TW.
func (t tree) catalogue(phrases []phrase) (words.Catalogue, error) {
	c := words.Catalogue{Translations: make(map[string][]string)}
	for _, p := range phrases {
		c.English = append(c.English, p.english)
	}
	for _, file := range t.poFiles() {
		translations, err := readPO(file)
		if err != nil {
			return c, err
		}
		tag := strings.ReplaceAll(strings.TrimSuffix(filepath.Base(file), ".po"), "_", "-")
		for _, english := range c.English {
			c.Translations[tag] = append(c.Translations[tag], translations[english])
		}
	}
	return c, nil
}

// faults lists the translations that are missing or do not fit their English.
func faults(c words.Catalogue) (found []string) {
	for _, tag := range slices.Sorted(maps.Keys(c.Translations)) {
		for i, english := range c.English {
			if fault := faultIn(c.Translations[tag][i], english); fault != "" {
				found = append(found, fmt.Sprintf("%s: %q %s", tag, english, fault))
			}
		}
	}
	return found
}

func faultIn(translation, english string) string {
	placeholders := func(phrase string) []string { return slices.Sorted(slices.Values(words.Placeholders(phrase))) }
	isList := strings.Contains(english, ",") && !strings.Contains(english, " ")
	switch {
	case strings.TrimSpace(translation) == "":
		return "is not translated"
	case !slices.Equal(placeholders(translation), placeholders(english)):
		return "has other placeholders"
	case isList && strings.Count(translation, ",") != strings.Count(english, ","):
		return "has another number of names"
	}
	return ""
}

func pack(path string, c words.Catalogue) error {
	var packed bytes.Buffer
	compressor, _ := gzip.NewWriterLevel(&packed, gzip.BestCompression) // It fails only for a bad level.
	if err := errors.Join(json.NewEncoder(compressor).Encode(c), compressor.Close()); err != nil {
		return err
	}
	return os.WriteFile(path, packed.Bytes(), 0o644)
}
