package main

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"cbd/internal/client/words"
)

// A phrase is one entry of the template.
type phrase struct {
	english string
	// note is for the translator, and places are the directories that use the phrase.
	note   string
	places []string
}

// A collection holds phrases by their English.
type collection map[string]phrase

func (c collection) add(english, note, place string) {
	p := c[english]
	p.english = english
	if note != "" {
		p.note = note
	}
	if !slices.Contains(p.places, place) {
		p.places = append(p.places, place)
	}
	c[english] = p
}

// phrases returns all that is to be translated, in the order of the English.
func (t tree) phrases() (phrases []phrase, err error) {
	c := make(collection)
	if err := c.addDaemons(t.module()); err != nil {
		return nil, err
	}
	for _, top := range []string{"cmd", "internal/client"} {
		err := filepath.WalkDir(filepath.Join(t.module(), top), func(path string, _ fs.DirEntry, err error) error {
			if err != nil || filepath.Ext(path) != ".go" || strings.HasSuffix(path, "_test.go") {
				return err
			}
			place, err := filepath.Rel(t.module(), filepath.Dir(path))
			return errors.Join(err, c.addFile(path, place))
		})
		if err != nil {
			return nil, err
		}
	}
	for _, english := range slices.Sorted(maps.Keys(c)) {
		phrases = append(phrases, c[english])
	}
	return phrases, nil
}

// addFile adds the phrase of each call of a method Say, whatever the file's build tags.
func (c collection) addFile(path, place string) error {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, path, nil, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		return err
	}
	notes := make(map[int]string) // by the line below them
	for _, comment := range file.Comments {
		if note, found := strings.CutPrefix(comment.Text(), "Translators:"); found {
			notes[files.Position(comment.End()).Line+1] = strings.Join(strings.Fields(note), " ")
		}
	}
	for node := range ast.Preorder(file) {
		call, isCall := node.(*ast.CallExpr)
		if !isCall || !callsSay(call) {
			continue
		}
		position := files.Position(call.Pos())
		english, err := phraseOf(call)
		if err != nil {
			return fmt.Errorf("%s: %w", position, err)
		}
		c.add(english, notes[position.Line], place)
		delete(notes, position.Line) // A note is about the first phrase on its line.
	}
	return nil
}

func callsSay(call *ast.CallExpr) bool {
	method, isMethod := call.Fun.(*ast.SelectorExpr)
	return isMethod && method.Sel.Name == "Say" && len(call.Args) > 0
}

func phraseOf(call *ast.CallExpr) (string, error) {
	literal, isLiteral := call.Args[0].(*ast.BasicLit)
	if !isLiteral {
		return "", errors.New("the phrase given to Say must be a string literal")
	}
	english, err := strconv.Unquote(literal.Value)
	if wanted, given := len(words.Placeholders(english)), len(call.Args)-1; wanted != given {
		return "", fmt.Errorf("%q has %d placeholders and %d values", english, wanted, given)
	}
	return english, err
}
