package geo

import (
	"testing"

	"cbd/pdu"
)

func TestW9Shapes(t *testing.T) {
	polygon := func(degrees ...float64) pdu.Area {
		var corners []pdu.Point
		for i := 0; i < len(degrees); i += 2 {
			corners = append(corners, pdu.Point{Latitude: degrees[i], Longitude: degrees[i+1]})
		}
		return pdu.Area{Polygons: [][]pdu.Point{corners}}
	}
	at := func(latitude, longitude, metres float64) pdu.Circle {
		return pdu.Circle{Centre: pdu.Point{Latitude: latitude, Longitude: longitude}, Metres: metres}
	}
	horseshoe := polygon(60, 10, 63, 10, 63, 11, 61, 11, 61, 12, 63, 12, 63, 13, 60, 13)
	fiji := polygon(-16, 177, -16, -179, -19, -179, -19, 177)
	dateLineCircle := pdu.Area{Circles: []pdu.Circle{at(0, 179.99, 5000)}}

	for _, c := range []struct {
		name  string
		area  pdu.Area
		where pdu.Circle
		want  bool
	}{
		{"in an arm", horseshoe, at(62, 10.5, 0), true},
		{"between the arms", horseshoe, at(62, 11.5, 0), false},
		{"level with a corner", horseshoe, at(61, 9, 0), false},
		{"on an edge", horseshoe, at(60, 11, 0), true},
		// At 62 degrees north, a tenth of a degree of longitude is 5.2 km.
		{"accurate enough to be outside", horseshoe, at(62, 9.9, 5000), false},
		{"too vague to be outside", horseshoe, at(62, 9.9, 5400), true},
		{"west of the date line", fiji, at(-17, 178, 0), true},
		{"east of the date line", fiji, at(-17, -179.5, 0), true},
		{"beyond it", fiji, at(-17, -178, 0), false},
		{"on the far side of the earth", fiji, at(-17, 0, 0), false},
		{"opposite its middle", fiji, at(-17, -1, 0), false},
		{"in a circle, across the date line", dateLineCircle, at(0, -179.99, 0), true},
		{"outside that circle", dateLineCircle, at(0, -179.9, 0), false},
		{"too vague to be outside that circle", dateLineCircle, at(0, -179.9, 8000), true},
		{"a polygon with no inside", polygon(1, 1, 2, 2), at(50, 50, 0), true},
		{"a polygon round the pole", polygon(80, 0, 80, 120, 80, -120), at(89, 0, 0), true},
	} {
		if got := touches(c.where, c.area); got != c.want {
			t.Errorf("%s: got %t", c.name, got)
		}
	}
}
