// Package markup builds HTML in which text can only ever be text.
//
// It stands in for html/template, whose calls by name would stop the linker from
// dropping unused methods anywhere in the binary, at the daemon's expense.
package markup

import (
	"html"
	"strings"
)

// A Node is a piece of HTML, or an attribute of the element that it is given to.
// The zero value is nothing.
type Node struct{ attributes, content string }

// A name is not exported, so callers can give only constants for one.
type name string

// String returns the HTML.
func (n Node) String() string { return n.content }

// Text returns s as text.
func Text(s string) Node { return Node{content: html.EscapeString(s)} }

// Attr returns an attribute. The caller vouches for the scheme of a URL.
func Attr(key name, value string) Node {
	return Node{attributes: " " + string(key) + `="` + html.EscapeString(value) + `"`}
}

// Flag returns a boolean attribute.
func Flag(key name, set bool) Node { return If(set, Attr(key, "")) }

// Class returns a class attribute, for an element whose selector names none.
func Class(classes ...string) Node {
	return Attr("class", strings.Join(strings.Fields(strings.Join(classes, " ")), " "))
}

// If returns the nodes if wanted, and otherwise nothing.
func If(wanted bool, nodes ...Node) Node {
	if !wanted {
		return Node{}
	}
	return Join(nodes...)
}

// Join makes one node of several.
func Join(nodes ...Node) Node {
	var attributes, content strings.Builder
	for _, n := range nodes {
		attributes.WriteString(n.attributes)
		content.WriteString(n.content)
	}
	return Node{attributes.String(), content.String()}
}

// Each joins the nodes for some items.
func Each[T any](items []T, node func(T) Node) Node {
	nodes := make([]Node, len(items))
	for i, item := range items {
		nodes[i] = node(item)
	}
	return Join(nodes...)
}

// El returns an element. The selector is a tag with any classes, as in "p.note.small".
func El(selector name, nodes ...Node) Node {
	tag, classes, _ := strings.Cut(string(selector), ".")
	inner := Join(If(classes != "", Class(strings.Split(classes, ".")...)), Join(nodes...))
	start := "<" + tag + inner.attributes + ">"
	switch tag {
	case "img", "input", "link", "meta":
		return Node{content: start}
	}
	return Node{content: start + inner.content + "</" + tag + ">"}
}
