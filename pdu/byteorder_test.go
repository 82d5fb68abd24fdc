package pdu

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"
)

// sentences are model-written warnings in the scripts that need UCS-2.
var sentences = []string{
	"Flood warning: go uphill now. Do not use the lifts, and wait for the all clear 🌊.",
	"Uwaga! Dziś w nocy możliwe są gwałtowne burze i podtopienia. Zostań w domu, jeśli możesz.",
	"Внимание! Ожидается сильный ветер. Оставайтесь дома и закройте все окна и двери.",
	"Προσοχή! Πυρκαγιά στην περιοχή σας. Απομακρυνθείτε αμέσως προς την παραλία τώρα.",
	"היכנסו מיד למרחב המוגן והישארו בו עשר דקות, עד לקבלת הודעה נוספת מפיקוד העורף.",
	"تحذير من السيول في منطقتك. ابتعد عن الأودية والمناطق المنخفضة حتى إشعار آخر من فضلك.",
	"भारी बारिश की चेतावनी। कृपया घर के अंदर रहें और नदी के किनारे से दूर रहें। सतर्क रहें।",
	"แจ้งเตือนน้ำท่วมฉับพลัน โปรดอพยพไปยังที่สูงโดยเร็วที่สุด และติดตามประกาศจากทางราชการ",
	"Cảnh báo lũ quét. Hãy di chuyển ngay đến nơi cao hơn và chờ thông báo tiếp theo nhé.",
	"緊急地震速報です。強い揺れに備えて下さい。海岸や川の近くから直ちに離れ、高台へ避難して下さい。今後の情報に注意し、落ち着いて行動して下さい。火の元も確認して下さい。",
	"最新一号预警开始生效请沿海居民立即撤退到高处不要返回家中取物等待政府进一步通知台风将于今晚登陆届时会有暴雨和大风请关好门窗储备饮用水和食物照顾老人儿童远离河道与山坡",
	"오늘 밤 많은 비가 예상됩니다. 하천 근처에 가지 마시고 안전한 곳으로 대피하시기 바랍니다. 가족과 이웃에게도 알려 주시기 바랍니다. 감사합니다.",
}

// ucs2Pages lays out text in the given byte order, with prefix before each page's
// text and padding after the last.
func ucs2Pages(c Coding, prefix string, order binary.AppendByteOrder, text, padding string) []Page {
	var octets []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		octets = order.AppendUint16(octets, unit)
	}
	var contents [][]byte
	for chunk := range slices.Chunk(octets, (contentSize-len(prefix))&^1) {
		contents = append(contents, slices.Concat([]byte(prefix), chunk, []byte(strings.Repeat(padding, contentSize))))
	}
	return message(c, contents...)
}

func TestX1ByteOrderMarks(t *testing.T) {
	prefixes := map[Coding]string{0x48: "", 0x59: "", 0x11: "\x65\x37", 0x98: "\x00"}
	for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
		for _, text := range append([]string{"A", "一", "地震", "🌊", strings.Repeat("a", 39) + "🌊"}, sentences...) {
			for coding, prefix := range prefixes {
				for _, padding := range []string{"", "\x00", "\r", "\x00\r", "\xff", string(order.AppendUint16(nil, '\r'))} {
					if got := Decode(ucs2Pages(coding, prefix, order, "\ufeff"+text, padding)).Text; got != text {
						t.Errorf("%v, coding 0x%02x, padding %q: got %q, want %q", order, coding, padding, got, text)
					}
				}
			}
		}
	}
}

func TestX1MarksInOtherPlaces(t *testing.T) {
	for _, c := range []struct {
		name, want string
		pages      []Page
	}{
		{"on every page", "ABC", message(0x48, unhex(t, "fffe 4100"), unhex(t, "feff 0042"), unhex(t, "fffe 4300"))},
		{"in place of the language", "AB", message(0x11, unhex(t, "fffe 4100 4200"))},
		{"before a gap", "A" + Gap + "地", slices.Delete(message(0x48, unhex(t, "fffe 4100"), nil, unhex(t, "3057")), 1, 2)},
		{"alone", "", message(0x48, unhex(t, "fffe 0d00 0d00"))},
		{"wrong", "Flooded", message(0x48, unhex(t, "fffe 0046 006c 006f 006f 0064 0065 0064"))},
		{"under the coding for Russian", "Да", message(0x23, unhex(t, "fffe 1404 3004 000d 000d 000d 000d"))},
		{"under it, over pages", sentences[2], ucs2Pages(0x23, "", binary.LittleEndian, "\ufeff"+sentences[2], "\r\x00")},
	} {
		if got := Decode(c.pages).Text; got != c.want {
			t.Errorf("a mark %s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestX1LittleEndianWithoutItsFirstPage(t *testing.T) {
	for _, text := range sentences {
		for _, padding := range []string{"\x00\r", "\r\x00"} {
			want := Decode(ucs2Pages(0x48, "", binary.BigEndian, "\ufeff"+text, "")[1:])
			equal(t, Decode(ucs2Pages(0x48, "", binary.LittleEndian, "\ufeff"+text, padding)[1:]), want)
		}
	}
	equal(t, Decode(message(0x48, nil, unhex(t, "2100 0d00 0d00"))[1:]).Text, Gap+"!")
}

// Stored digests of pages depend on this too.
func TestX1BigEndianIsNeverSwapped(t *testing.T) {
	check := func(text []rune) {
		if got := Decode(ucs2Pages(0x48, "", binary.BigEndian, string(text), "\x00\r")).Text; got != finish(string(text)) {
			t.Fatalf("%q came back as %q", string(text), got)
		}
	}
	for _, sentence := range append([]string{"一一一一一一　　　　　　──────", "最一开退가"}, sentences...) {
		text := []rune(sentence)
		for start := range text {
			for end := start + 1; end <= min(len(text), start+contentSize/2); end++ {
				check(text[start:end])
			}
		}
	}
	random := rand.New(rand.NewPCG(3, 4))
	for range 20000 {
		text := make([]rune, 1+random.IntN(12))
		for i := range text {
			text[i] = 0x4e00 + random.Int32N(0x5200)
		}
		check(text)
	}
}

func TestX1CleanMendsLittleEndianThatWasReadAsBigEndian(t *testing.T) {
	equal(t, Clean("\ufffe\u4700\u6f00\u2000\u1404\u0d00\u0d00\r\r"), "Go Д")
	equal(t, Clean("\ufffeGo uphill"), "Go uphill")
}
