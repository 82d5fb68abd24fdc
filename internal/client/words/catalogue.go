package words

import (
	"compress/gzip"
	_ "embed" // for catalogue.gz
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"sync"
)

const english = "en"

//go:embed catalogue.gz
var packed string

// A Catalogue is what catalogue.gz holds, as JSON.
type Catalogue struct {
	English []string
	// Translations has a list for each language's tag, in the order of English. A phrase
	// with no translation is empty there.
	Translations map[string][]string
}

// Unpack reads a file such as catalogue.gz.
func Unpack(file io.Reader) (c Catalogue, err error) {
	text, err := gzip.NewReader(file)
	if err != nil {
		return c, err
	}
	err = json.NewDecoder(text).Decode(&c)
	return c, err
}

var (
	unpacked sync.Once
	byTag    map[string]*Table
)

func tables() map[string]*Table {
	unpacked.Do(func() {
		c, err := Unpack(strings.NewReader(packed))
		if err != nil {
			panic(fmt.Sprint("words: the embedded catalogue is damaged: ", err))
		}
		byTag = map[string]*Table{english: {Language: english}}
		for tag, phrases := range c.Translations {
			t := &Table{Language: tag, translations: make(map[string]string, len(phrases))}
			for i, phrase := range phrases {
				t.translations[c.English[i]] = phrase
			}
			byTag[tag] = t
		}
	})
	return byTag
}
