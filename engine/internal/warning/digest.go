package warning

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"

	"cbd/pdu"
)

// A Digest stands for some content. It is stored, so how it is made must not
// change. 0 stands for none.
type Digest int64

// DigestOf returns the digest of a decoded text.
func DigestOf(content pdu.Content) Digest {
	sum := sha256.Sum256(append([]byte(content.Text), content.Payload...))
	return Digest(binary.BigEndian.Uint64(sum[:])) | 1
}

// DigestOfPage stands for what a page says, however it is padded. For an ETWS primary
// notification it leaves out the timestamp and signature, which may vary from one
// repetition to the next.
func DigestOfPage(p *pdu.Page) Digest {
	if p.Primary {
		etws, _ := p.ETWS()
		return DigestOf(pdu.Content{Text: fmt.Sprintf("\x00%d %t %t", etws.Type, etws.Alert, etws.Popup)})
	}
	return DigestOf(pdu.Decode([]pdu.Page{*p}))
}

// Digests has a digest for each page of a text, and 0 for a page that is missing.
type Digests []Digest

// Whole reports whether no page is missing.
func (d Digests) Whole() bool { return !slices.Contains(d, 0) }

// Covers reports whether d has every page that part has.
func (d Digests) Covers(part Digests) bool {
	return len(part) > 0 && slices.EqualFunc(d, part, func(own, other Digest) bool { return other == 0 || other == own })
}

// Contradicts reports whether d and other cannot be parts of one text.
func (d Digests) Contradicts(other Digests) bool {
	return !slices.EqualFunc(d, other, func(a, b Digest) bool { return a == 0 || b == 0 || a == b })
}
