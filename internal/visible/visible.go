// Package visible tells whether a text would show anything on a screen.
package visible

import (
	"strings"
	"unicode"
)

// Visible reports whether text has a character that a reader can see. One that
// is unassigned, private or damaged counts, since it may stand for real words.
func Visible(text string) bool { return strings.ContainsFunc(text, isDrawn) }

func isDrawn(r rune) bool {
	const (
		brailleBlank        = 0x2800
		objectReplacement   = 0xfffc
		hieroglyphFullBlank = 0x13441
		hieroglyphHalfBlank = 0x13442
		khitanFiller        = 0x16fe4
		nullNotehead        = 0x1d159
	)
	switch r {
	case brailleBlank, objectReplacement, hieroglyphFullBlank, hieroglyphHalfBlank, khitanFiller, nullNotehead:
		return false // Unicode files these with letters and symbols, but they are blank.
	}
	// A mark only changes the character before it, which decides for both. The
	// marks include the variation selectors, and the ignorable characters include
	// the Hangul fillers.
	return !unicode.In(r, unicode.White_Space, unicode.Cc, unicode.Cf, unicode.Mark,
		unicode.Other_Default_Ignorable_Code_Point, unicode.Noncharacter_Code_Point)
}
