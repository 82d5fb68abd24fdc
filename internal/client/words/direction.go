package words

import "unicode"

// A Direction is the way that a script runs, as HTML writes it.
type Direction string

// The two directions.
const (
	LeftToRight Direction = "ltr"
	RightToLeft Direction = "rtl"
)

// Direction returns the direction of the table's language, which the layout follows.
func (t *Table) Direction() Direction { return DirectionOf(t.monthNames()) }

// DirectionOf returns the direction of most of a line's letters. Browsers and toolkits
// go by the first letter, and so turn round an Arabic text that begins with "NL-Alert".
func DirectionOf(line string) Direction {
	balance := 0
	for _, r := range line {
		switch {
		case !unicode.IsLetter(r):
		case unicode.In(r, unicode.Arabic, unicode.Hebrew, unicode.Syriac, unicode.Thaana, unicode.Nko):
			balance++
		default:
			balance--
		}
	}
	if balance > 0 {
		return RightToLeft
	}
	return LeftToRight
}
