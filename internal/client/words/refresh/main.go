// Refresh brings the catalogue into line with the source. It is run by go generate, in
// the directory of package words, and needs GNU gettext's tools.
//
// It rewrites po/cbd.pot, adds new phrases to each PO file and drops unused ones, packs
// catalogue.gz, and lists what is still to be translated.
package main

import (
	"fmt"
	"os"
	"path/filepath"
)

// A tree is the directory of package words, from which all the other paths follow.
type tree string

func (t tree) path(name string) string { return filepath.Join(string(t), name) }
func (t tree) module() string          { return t.path("../../..") }
func (t tree) template() string        { return t.path("po/cbd.pot") }
func (t tree) packed() string          { return t.path("catalogue.gz") }

func (t tree) poFiles() []string {
	files, _ := filepath.Glob(t.path("po/*.po")) // It fails only for a bad pattern.
	return files
}

func main() {
	if err := tree(".").refresh(); err != nil {
		fmt.Fprintln(os.Stderr, "refresh:", err)
		os.Exit(1)
	}
}

func (t tree) refresh() error {
	phrases, err := t.phrases()
	if err != nil {
		return err
	}
	if err := os.WriteFile(t.template(), templateOf(phrases), 0o644); err != nil {
		return err
	}
	for _, file := range t.poFiles() {
		if err := merge(file, t.template()); err != nil {
			return err
		}
	}
	catalogue, err := t.catalogue(phrases)
	if err != nil {
		return err
	}
	for _, fault := range faults(catalogue) {
		fmt.Println(fault)
	}
	return pack(t.packed(), catalogue)
}
