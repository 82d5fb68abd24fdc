//go:build gtk

package main

/*
#include <stdlib.h>
#include "gtk.h"
*/
import "C"

import (
	"unsafe"

	"cbd/internal/client/words"
)

type (
	// A widget is one of GTK's. Its methods add to it.
	widget struct{ gtk *C.GtkWidget }
	// A class is one of those in style.css.
	class string
	// pixels are GTK's, of which a phone has about 360 across.
	pixels int
	// A buttonNumber tells which button was clicked.
	buttonNumber int
)

// cStrings keeps copies of strings for C, until they are freed together.
type cStrings []*C.char

func (all *cStrings) of(s string) *C.char {
	copied := C.CString(s)
	*all = append(*all, copied)
	return copied
}

func (all *cStrings) free() {
	for _, s := range *all {
		C.free(unsafe.Pointer(s))
	}
}

func textHeight() pixels { return pixels(C.text_height()) }

func (s *screen) top() widget    { return widget{s.surface.top} }
func (s *screen) page() widget   { return widget{s.surface.page} }
func (s *screen) footer() widget { return widget{s.surface.footer} }

func (s *screen) setStyle(css string) {
	var c cStrings
	defer c.free()
	C.surface_set_style(c.of(css))
}

// describe gives screen readers the window's name and its whole text.
func (s *screen) describe(name, description string) {
	var c cStrings
	defer c.free()
	C.surface_describe(c.of(name), c.of(description))
}

func (w widget) clear() { C.widget_clear(w.gtk) }
func (w widget) focus() { C.gtk_widget_grab_focus(w.gtk) }

// keepToOneLine has every label inside a widget shortened, rather than wrapped.
func (w widget) keepToOneLine() { C.widget_keep_to_one_line(w.gtk) }

// expand gives a widget the spare width of its row.
func (w widget) expand() widget {
	C.widget_expand(w.gtk)
	return w
}

func (w widget) addColumn(style class) widget { return w.addBox(style, false) }
func (w widget) addRow(style class) widget    { return w.addBox(style, true) }

func (w widget) addBox(style class, horizontal bool) widget {
	var c cStrings
	defer c.free()
	return widget{C.add_box(w.gtk, c.of(string(style)), C.bool(horizontal))}
}

func (w widget) addLabel(style class, text string) widget {
	var c cStrings
	defer c.free()
	return widget{C.add_label(w.gtk, c.of(string(style)), c.of(text))}
}

func (w widget) addButton(style class, label string, number buttonNumber) widget {
	var c cStrings
	defer c.free()
	return widget{C.add_button(w.gtk, c.of(string(style)), c.of(label), C.int(number))}
}

func (w widget) addIcon(svg string, size pixels) {
	var c cStrings
	defer c.free()
	C.add_icon(w.gtk, c.of(svg), C.int(size))
}

// setScript and highlight are for labels.
func (w widget) setScript(direction words.Direction, language string) {
	var c cStrings
	defer c.free()
	C.label_set_script(w.gtk, C.bool(direction == words.RightToLeft), c.of(language))
}

func (w widget) highlight(start, end int) { C.label_highlight(w.gtk, C.int(start), C.int(end)) }
