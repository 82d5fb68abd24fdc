package geo

import (
	"math"
	"slices"

	"cbd/pdu"
)

const (
	earthRadius     = 6_371_000 // metres
	metresPerDegree = earthRadius * math.Pi / 180
	// margin is how far outside an area, in metres, a device still gets its warning.
	// United States rules allow 0.1 mile (47 CFR 10.450).
	margin = 160
)

// touches reports whether any part of where may lie in the area or its margin.
func touches(where pdu.Circle, area pdu.Area) bool {
	reach := where.Metres + margin
	return slices.ContainsFunc(area.Circles, func(c pdu.Circle) bool {
		return distance(where.Centre, c.Centre) <= c.Metres+reach
	}) || slices.ContainsFunc(area.Polygons, func(corners []pdu.Point) bool {
		return nearPolygon(where.Centre, reach, corners)
	})
}

// distance returns the metres between two points, by the haversine formula.
func distance(a, b pdu.Point) float64 {
	haversine := func(degrees float64) float64 { return (1 - cosine(degrees)) / 2 }
	h := haversine(b.Latitude-a.Latitude) + cosine(a.Latitude)*cosine(b.Latitude)*haversine(b.Longitude-a.Longitude)
	return 2 * earthRadius * math.Asin(math.Sqrt(min(1, h)))
}

func cosine(degrees float64) float64 { return math.Cos(degrees * math.Pi / 180) }

// A vector is a point's offset from the device, in degrees east and north.
type vector struct{ east, north float64 }

// nearPolygon reports whether p is in a polygon or within reach metres of it.
// Each edge takes the shorter way round, so it may cross the date line. A polygon
// that has no inside, or circles a pole, counts as everywhere.
func nearPolygon(p pdu.Point, reach float64, corners []pdu.Point) bool {
	if len(corners) < 3 {
		return true
	}
	path := make([]vector, len(corners)+1)
	east, from := 0.0, p.Longitude
	for i := range path {
		corner := corners[i%len(corners)]
		east += math.Remainder(corner.Longitude-from, 360)
		path[i], from = vector{east, corner.Latitude - p.Latitude}, corner.Longitude
	}
	if math.Abs(east-path[0].east) > 180 {
		return true
	}
	return slices.ContainsFunc([]float64{0, -360, 360}, func(turn float64) bool {
		return nearPath(path, turn, cosine(p.Latitude), reach/metresPerDegree)
	})
}

// nearPath reports whether the origin is in a closed path, moved east by turn, or
// within reach degrees of latitude of it. squeeze scales longitudes to match.
func nearPath(path []vector, turn, squeeze, reach float64) bool {
	inside := false
	for i := 1; i < len(path); i++ {
		a := vector{(path[i-1].east + turn) * squeeze, path[i-1].north}
		b := vector{(path[i].east + turn) * squeeze, path[i].north}
		if distanceToEdge(a, b) <= reach {
			return true
		}
		// Count the edges that cross the line running east from the origin.
		if (a.north > 0) != (b.north > 0) && a.east-a.north*(b.east-a.east)/(b.north-a.north) > 0 {
			inside = !inside
		}
	}
	return inside
}

func distanceToEdge(a, b vector) float64 {
	edge := vector{b.east - a.east, b.north - a.north}
	along := 0.0
	if length := edge.east*edge.east + edge.north*edge.north; length > 0 {
		along = max(0, min(1, -(a.east*edge.east+a.north*edge.north)/length))
	}
	return math.Hypot(a.east+along*edge.east, a.north+along*edge.north)
}
