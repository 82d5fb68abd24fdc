package country

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"io"
	"os"
	"slices"
	"strings"
	"syscall"

	"cbd/engine"
	"cbd/pdu"
)

// DefaultProvidersFile is where mobile-broadband-provider-info installs its database.
const DefaultProvidersFile = "/usr/share/mobile-broadband-provider-info/serviceproviders.xml"

// maxProvidersSize is some forty times the size of the real file.
const maxProvidersSize = 16 << 20

// A providersCountry is a <country> element, less its providers.
type providersCountry struct {
	Levels []struct {
		Type     engine.Level `xml:"type,attr"`
		Channels []struct {
			Start pdu.Channel `xml:"start,attr"`
			End   pdu.Channel `xml:"end,attr"`
		} `xml:"channels"`
	} `xml:"cbs>level"`
}

// providerChannels returns the channels that the database at path lists for any
// of countries. It returns none if the file is missing or broken.
func providerChannels(path string, countries ...engine.Country) []engine.WarningChannels {
	// O_NONBLOCK keeps a named pipe from holding up start-up.
	file, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil
	}
	defer file.Close()
	var list []engine.WarningChannels
	for _, offset := range findCountries(io.NewSectionReader(file, 0, maxProvidersSize), countries) {
		var element providersCountry
		if xml.NewDecoder(io.NewSectionReader(file, offset, maxProvidersSize)).Decode(&element) != nil {
			return nil
		}
		list = append(list, element.channels()...)
	}
	return list
}

// channels leaves out levels that a later format may add, and ranges that lack an end.
func (c providersCountry) channels() []engine.WarningChannels {
	var list []engine.WarningChannels
	for _, level := range c.Levels {
		if !slices.Contains(engine.AllLevels(), level.Type) {
			continue
		}
		var ranges []pdu.Range
		for _, r := range level.Channels {
			if r.Start != 0 {
				ranges = append(ranges, pdu.Range{First: r.Start, Last: r.End})
			}
		}
		list = append(list, engine.WarningChannels{Channels: pdu.NewChannels(ranges...), Level: level.Type})
	}
	return list
}

// findCountries returns the offset of each <country> element that is for one of
// countries and has a <cbs> section, or nothing if the document is cut short.
// Nearly all of the file is about other things, and encoding/xml would make
// megabytes of garbage on its way through them.
func findCountries(r io.Reader, countries []engine.Country) []int64 {
	var (
		found         []int64
		offset, start int64
		startTag      []byte
	)
	scanner := bufio.NewScanner(r)
	scanner.Buffer(nil, maxProvidersSize)
	scanner.Split(splitMarkup)
	for scanner.Scan() {
		switch piece := scanner.Bytes(); {
		case bytes.HasPrefix(piece, []byte("<country")):
			start, startTag = offset, append(startTag[:0], piece...)
		case bytes.HasPrefix(piece, []byte("<cbs")) && isFor(startTag, countries):
			found, startTag = append(found, start), startTag[:0]
		case bytes.HasPrefix(piece, []byte("</serviceproviders")):
			return found
		}
		offset += int64(len(scanner.Bytes()))
	}
	return nil
}

// splitMarkup is a bufio.SplitFunc that cuts before each "<" outside a comment.
func splitMarkup(data []byte, atEOF bool) (advance int, piece []byte, err error) {
	if len(data) == 0 {
		return 0, nil, nil
	}
	end := bytes.IndexByte(data[1:], '<') + 1
	if bytes.HasPrefix(data, []byte("<!--")) {
		end = bytes.Index(data, []byte("-->"))
	}
	if end > 0 {
		return end, data[:end], nil
	}
	if atEOF {
		return len(data), data, nil
	}
	return 0, nil, nil
}

// isFor reports whether the code in a <country> start tag is one of countries.
func isFor(startTag []byte, countries []engine.Country) bool {
	token, _ := xml.NewDecoder(bytes.NewReader(startTag)).Token() // nil after an error
	element, _ := token.(xml.StartElement)
	return slices.ContainsFunc(element.Attr, func(a xml.Attr) bool {
		return a.Name.Local == "code" && slices.Contains(countries, engine.Country(strings.ToUpper(a.Value)))
	})
}
