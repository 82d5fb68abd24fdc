package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/pdu"
)

// A Command is something to do once connected.
type Command func(context.Context, Session) error

// SettingKeys are the keys that ParseSetting takes, besides level.NAME.
var SettingKeys = []string{"active", "languages", "tone-enabled", "tone-name", "tone-volume", "levels", "position"}

// ParseSetting returns the command that sets key to value. A key may also be
// spelt as its D-Bus property is.
func ParseSetting(key, value string) (Command, error) {
	if level, isLevel := strings.CutPrefix(strings.ToLower(key), "level."); isLevel {
		return parseLevelSwitch(engine.Level(level), value)
	}
	var change dbusapi.Change
	var err error
	switch strings.ToLower(strings.NewReplacer("-", "", "_", "").Replace(key)) {
	case "active":
		change.Active, err = parseSwitch(value)
	case "languages":
		change.Languages = parseList[pdu.Language](value, "all")
	case "toneenabled", "tone":
		change.ToneEnabled, err = parseSwitch(value)
	case "tonename":
		change.ToneName = &value
	case "tonevolume":
		change.ToneVolume, err = parseVolume(value)
	case "levels":
		change.Levels = parseList[engine.Level](value, "none")
	case "position":
		return parsePosition(value)
	default:
		err = fmt.Errorf("there is no setting %q; the settings are %s and level.NAME", key, join(SettingKeys))
	}
	return func(ctx context.Context, s Session) error { return s.Client.Set(ctx, change) }, err
}

func parseSwitch(value string) (*bool, error) {
	value = strings.ToLower(value)
	on := slices.Contains([]string{"on", "true", "yes", "1"}, value)
	if !on && !slices.Contains([]string{"off", "false", "no", "0"}, value) {
		return nil, fmt.Errorf("%q is neither on nor off", value)
	}
	return &on, nil
}

func parseVolume(value string) (*engine.Volume, error) {
	number, err := strconv.ParseUint(value, 10, 8)
	if err != nil || number > 100 {
		return nil, fmt.Errorf("%q is not a volume from 0 to 100", value)
	}
	volume := engine.Volume(number)
	return &volume, nil
}

// parseList reads words parted by commas or spaces. empty stands for none.
func parseList[T ~string](value, empty string) *[]T {
	list := []T{}
	for _, word := range strings.Fields(strings.ReplaceAll(strings.ToLower(value), ",", " ")) {
		if word != empty {
			list = append(list, T(word))
		}
	}
	return &list
}

func parseLevelSwitch(level engine.Level, value string) (Command, error) {
	if !slices.Contains(engine.AllLevels(), level) {
		return nil, fmt.Errorf("%q is not a level; the levels are %s", level, join(engine.AllLevels()))
	}
	on, err := parseSwitch(value)
	return func(ctx context.Context, s Session) error {
		p, err := s.Client.Properties(ctx)
		if err != nil {
			return err
		}
		levels := slices.DeleteFunc(p.Levels, func(l engine.Level) bool { return l == level })
		if *on {
			levels = append(levels, level)
		} else if slices.Contains(p.LockedLevels, level) {
			return fmt.Errorf("%s warnings cannot be switched off here", level)
		}
		return s.Client.Set(ctx, dbusapi.Change{Levels: &levels})
	}, err
}

func parsePosition(value string) (Command, error) {
	malformed := errors.New("a position is LATITUDE,LONGITUDE or LATITUDE,LONGITUDE,METRES, as in 52.52,13.40,100")
	var fix dbusapi.Circle
	targets, fields := []*float64{&fix.Latitude, &fix.Longitude, &fix.Metres}, strings.Split(value, ",")
	if len(fields) < 2 || len(fields) > len(targets) {
		return nil, malformed
	}
	for i, field := range fields {
		var err error
		if *targets[i], err = strconv.ParseFloat(strings.TrimSpace(field), 64); err != nil {
			return nil, malformed
		}
	}
	return func(ctx context.Context, s Session) error { return s.Client.SetPosition(ctx, fix) }, nil
}
