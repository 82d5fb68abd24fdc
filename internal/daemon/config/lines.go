package config

import (
	"bytes"
	"strconv"

	"github.com/pelletier/go-toml/v2/unstable"
)

// A location names a value in a document, as in "/defaults/channel/0/label".
type location string

func (l location) key(name string) location { return l + "/" + location(name) }
func (l location) item(i int) location      { return l.key(strconv.Itoa(i)) }

// The TOML decoder's time grows with the square of the number of keys, so a file far
// beyond any real one (1,000 presets have 6,000) is refused before it is decoded.
const (
	maxKeys           = 10_000
	maxLocationLength = 200
)

// A lineIndex finds the line of each key, which the TOML decoder does not keep.
type lineIndex struct {
	text         []byte
	offset, line int // how far lines have been counted
	lines        map[location]int
	items        map[location]int // of each array of tables so far
	keys         int
	tooBig       bool // a limit was passed, at line
}

// indexLines notes the line on which each location first appears, as far as text is TOML.
func indexLines(text []byte) *lineIndex {
	x := &lineIndex{text: text, line: 1, lines: map[location]int{}, items: map[location]int{}}
	var parser unstable.Parser
	var table location
	for parser.Reset(text); !x.tooBig && parser.NextExpression(); {
		node := parser.Expression()
		if node.Kind == unstable.KeyValue {
			x.addValue(x.addKey(table, node), node.Value())
			continue
		}
		table = x.addKey("", node)
		if node.Kind == unstable.ArrayTable {
			x.items[table]++
			table = table.item(x.items[table] - 1)
			x.lines[table] = x.line
		}
	}
	return x
}

// addKey notes each part of a dotted key, and returns where the key leads.
func (x *lineIndex) addKey(at location, node *unstable.Node) location {
	for parts := node.Key(); !x.tooBig && parts.Next(); x.keys++ {
		if n := x.items[at]; n > 0 && node.Kind != unstable.KeyValue {
			at = at.item(n - 1) // a header inside an array of tables means its last item
		}
		at = at.key(string(parts.Node().Data))
		x.add(at, parts.Node())
	}
	return at
}

func (x *lineIndex) addValue(at location, node *unstable.Node) {
	for i, children := 0, node.Children(); !x.tooBig && children.Next(); i++ {
		if child := children.Node(); child.Kind == unstable.KeyValue {
			x.addValue(x.addKey(at, child), child.Value())
		} else {
			x.add(at.item(i), child)
			x.addValue(at.item(i), child)
		}
	}
}

func (x *lineIndex) add(at location, node *unstable.Node) {
	if offset := int(node.Raw.Offset); offset > x.offset {
		x.line += bytes.Count(x.text[x.offset:offset], []byte("\n"))
		x.offset = offset
	}
	if x.lines[at] == 0 {
		x.lines[at] = x.line
	}
	x.tooBig = x.keys >= maxKeys || len(at) > maxLocationLength
}
