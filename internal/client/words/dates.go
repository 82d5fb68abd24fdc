package words

import (
	"strconv"
	"strings"
	"time"
)

// Clock returns the time of day. It has 24 hours in every language, which no one can
// misread by half a day.
func (t *Table) Clock(at time.Time) string { return at.Format("15:04") }

// Date returns the day, with its weekday and without its year.
func (t *Table) Date(at time.Time) string {
	// Translators: Seven names, with a comma between each two.
	weekdays := t.Say("Sunday,Monday,Tuesday,Wednesday,Thursday,Friday,Saturday")
	// Translators: A date, such as "Monday 5 January".
	return t.Say("{weekday} {day} {month}", nth(weekdays, int(at.Weekday())), strconv.Itoa(at.Day()), t.month(at))
}

// When returns the time of day, with the date unless that is today's.
func (t *Table) When(at, now time.Time) string {
	if at.Format(time.DateOnly) == now.Format(time.DateOnly) {
		return t.Clock(at)
	}
	// Translators: A date and time, such as "5 January 2026, 14:30".
	return t.Say("{day} {month} {year}, {time}", strconv.Itoa(at.Day()), t.month(at), strconv.Itoa(at.Year()), t.Clock(at))
}

func (t *Table) month(at time.Time) string { return nth(t.monthNames(), int(at.Month()-time.January)) }

func (t *Table) monthNames() string {
	// Translators: Twelve names, with a comma between each two, in the form that they have in a date.
	return t.Say("January,February,March,April,May,June,July,August,September,October,November,December")
}

// nth returns one of a list of names, counting from 0, or "?" if the list is too short.
func nth(list string, n int) string {
	if names := strings.Split(list, ","); n < len(names) {
		return strings.TrimSpace(names[n])
	}
	return "?"
}
