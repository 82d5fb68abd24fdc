package engine

import (
	"math"

	"cbd/pdu"
)

// SetPosition says that the device is somewhere in where.
func (e *Engine) SetPosition(now Time, where pdu.Circle) error {
	// Each test is written so that NaN fails it.
	switch {
	case !(math.Abs(where.Centre.Latitude) <= 90):
		return invalid("the latitude is %v, and must be from -90 to 90", where.Centre.Latitude)
	case !(math.Abs(where.Centre.Longitude) <= 180):
		return invalid("the longitude is %v, and must be from -180 to 180", where.Centre.Longitude)
	case !(where.Metres >= 0) || math.IsInf(where.Metres, 0):
		return invalid("the accuracy is %v, and must be 0 or more metres", where.Metres)
	}
	e.fence.SetPosition(now, where)
	e.passOnWarnings(now)
	return nil
}
