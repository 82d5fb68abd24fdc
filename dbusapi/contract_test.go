package dbusapi

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"encoding/xml"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/godbus/dbus/v5"
	"github.com/godbus/dbus/v5/introspect"
	"github.com/google/go-cmp/cmp"
)

func declared(t *testing.T) []introspect.Interface {
	var node introspect.Node
	if err := xml.Unmarshal([]byte(introspection), &node); err != nil {
		t.Fatal(err)
	}
	return node.Interfaces
}

func signature(args []introspect.Arg, direction string) (s string) {
	for _, arg := range args {
		if arg.Direction == direction {
			s += arg.Type
		}
	}
	return s
}

func TestTheXMLDeclaresWhatIsServed(t *testing.T) {
	want, got := make(map[string]string), make(map[string]string)
	for _, iface := range declared(t)[:2] {
		for _, m := range iface.Methods {
			want[m.Name] = signature(m.Args, "in")
		}
		for _, s := range iface.Signals {
			want["signal "+s.Name] = signature(s.Args, "")
		}
		for _, p := range iface.Properties {
			if p.Access == "readwrite" {
				want["writable "+p.Name] = p.Type
			}
		}
		for name, m := range interfaces()[iface.Name] {
			got[name] = m.signature
		}
	}
	for _, kind := range append(signalKinds[1:], PropertiesChanged) {
		s := Signal{Kind: kind}
		got["signal "+string(kind)] = dbus.SignatureOf(wire(s.arguments()...)...).String()
	}
	for i, key := range keysOf(reflect.TypeFor[Change]()) {
		got["writable "+key.name] = signatureOf(reflect.TypeFor[Change]().Field(i).Type)
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

// fill sets everything in v to something that is not empty.
func fill(v reflect.Value) {
	switch {
	case v.Type() == timeType:
		v.Set(reflect.ValueOf(time.UnixMicro(1_900_000_000_123_456)))
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			fill(v.Field(i))
		}
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem())
	case v.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		fill(v.Index(0))
	case v.Kind() == reflect.String:
		v.SetString("text")
	case v.Kind() == reflect.Bool:
		v.SetBool(true)
	default:
		v.Set(reflect.ValueOf(7).Convert(v.Type()))
	}
}

var dictionaries = []reflect.Type{
	reflect.TypeFor[Message](), reflect.TypeFor[Filter](), reflect.TypeFor[Page](), reflect.TypeFor[Properties](),
	reflect.TypeFor[Channel](), reflect.TypeFor[ChannelChange](), reflect.TypeFor[IndexEntry](), reflect.TypeFor[Status](),
	reflect.TypeFor[DrillOptions](), reflect.TypeFor[Dialogue](),
}

func TestValuesSurviveTheWireWithTheKeysOfTheirJSON(t *testing.T) {
	for _, kind := range dictionaries {
		sent, got := reflect.New(kind), reflect.New(kind)
		fill(sent.Elem())
		body := wire(sent.Interface())
		err := decoder{strict: true}.body(throughGodbus(t, body).Body, got.Interface())
		if diff := cmp.Diff(sent.Interface(), got.Interface()); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", kind, err, diff)
		}

		var object map[string]json.RawMessage
		text, _ := json.Marshal(sent.Interface())
		if err := json.Unmarshal(text, &object); err != nil ||
			!slices.Equal(slices.Sorted(maps.Keys(object)), slices.Sorted(maps.Keys(body[0].(dictionary)))) {
			t.Errorf("%s: the JSON is %s (%v)", kind, text, err)
		}
	}
}

func TestFramesSayWhatGodbusWould(t *testing.T) {
	for _, kind := range dictionaries {
		for _, filled := range []bool{false, true} {
			sent := reflect.New(kind)
			if filled {
				fill(sent.Elem())
			}
			f := newFrame(envelope{replyTo: 1, destination: ":1.7", signature: "ya{sv}"})
			f.value(reflect.ValueOf(byte(1))) // This leaves what follows to be aligned.
			f.value(sent)
			got, err := dbus.DecodeMessage(bytes.NewReader(f.finish(1)))
			if err != nil {
				t.Fatalf("%s: %v", kind, err)
			}
			want := throughGodbus(t, wire(byte(1), sent.Interface()))
			if !reflect.DeepEqual(want.Body, got.Body) {
				t.Errorf("%s: got %v, want %v", kind, got.Body, want.Body)
			}
		}
	}
}

func TestAFrameHoldsNoTextThatTheBusWouldRefuse(t *testing.T) {
	f := frameFor("", Signal{Kind: MessageRemoved, Reason: "a\x00b\xff"})
	if got, err := dbus.DecodeMessage(bytes.NewReader(f.finish(1))); err != nil || got.Body[1] != "ab\ufffd" {
		t.Errorf("got %v, %v", got, err)
	}
}

// throughGodbus returns a body as godbus sends and receives it.
func throughGodbus(t *testing.T, body []any) *dbus.Message {
	message := dbus.Message{Type: dbus.TypeMethodReply, Body: body, Headers: map[dbus.HeaderField]dbus.Variant{
		dbus.FieldReplySerial: dbus.MakeVariant(uint32(1)), dbus.FieldSignature: dbus.MakeVariant(dbus.SignatureOf(body...)),
	}}
	var octets bytes.Buffer
	if err := message.EncodeTo(&octets, binary.LittleEndian); err != nil {
		t.Fatal(err)
	}
	arrived, err := dbus.DecodeMessage(&octets)
	if err != nil {
		t.Fatal(err)
	}
	return arrived
}

func TestAClientIgnoresKeysThatItDoesNotKnow(t *testing.T) {
	var m Message
	newer := dictionary{"Text": dbus.MakeVariant("known"), "Colour": dbus.MakeVariant("red")}
	if err := (decoder{}).body([]any{newer}, &m); err != nil || m.Text != "known" {
		t.Errorf("got %+v, %v", m, err)
	}
}

func TestTheReferenceNamesEveryMemberAndKey(t *testing.T) {
	reference, err := os.ReadFile("../docs/dbus.md")
	if err != nil {
		t.Fatal(err)
	}
	names := slices.Collect(maps.Keys(interfaces()[Name]))
	for _, kind := range signalKinds[1:] {
		names = append(names, string(kind))
	}
	for types := slices.Clone(dictionaries); len(types) > 0; types = types[1:] {
		if kind := types[0]; kind.Kind() == reflect.Pointer || kind.Kind() == reflect.Slice {
			types = append(types, kind.Elem())
		} else if isDictionary(kind) {
			for i, key := range keysOf(kind) {
				names, types = append(names, key.name), append(types, kind.Field(i).Type)
			}
		}
	}
	for _, name := range names {
		if !strings.Contains(string(reference), "`"+name+"`") && !strings.Contains(string(reference), "`"+name+"(") {
			t.Errorf("docs/dbus.md does not describe %s", name)
		}
	}
}
