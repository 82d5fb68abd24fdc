package mmsim

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/godbus/dbus/v5"

	"cbd/internal/simulator/privatebus"
	"cbd/pdu"
)

// A client reaches a stand-in's first modem as any program would.
type client struct {
	t    *testing.T
	conn *dbus.Conn
}

const firstModem = rootPath + "/Modem/0"

func start(t *testing.T, opts ModemOptions) (*Manager, *Modem, client) {
	bus, err := privatebus.Start(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(bus.Stop)
	manager, err := Start(bus.Address, Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(manager.Close)
	conn, err := dbus.Connect(bus.Address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return manager, manager.AddModem(opts), client{t, conn}
}

// call returns the name of the method's error, or "".
func (c client) call(method string, args ...any) string {
	var named dbus.Error
	if err := c.conn.Object(busName, firstModem).Call(broadcastInterface+"."+method, 0, args...).Err; err != nil && !errors.As(err, &named) {
		c.t.Fatal(err)
	}
	return strings.TrimPrefix(named.Name, busName+".Error.")
}

func get[T any](c client, path dbus.ObjectPath, property string) (value T) {
	c.t.Helper()
	if err := c.conn.Object(busName, path).StoreProperty(property, &value); err != nil {
		c.t.Fatal(err)
	}
	return value
}

func TestAMessageFromFirstPageToDeletion(t *testing.T) {
	_, modem, c := start(t, ModemOptions{})
	m := Message{Channel: 4370, Serial: pdu.NewSerial(pdu.ScopeNetwork, 0x301, 2), Text: strings.Repeat("x", 100)}
	if modem.Broadcast(m) {
		t.Error("heard on a channel that is not selected")
	}
	if err := c.call("SetChannels", []channelRange{{4370, 4371}}); err != "" {
		t.Fatal(err)
	}
	modem.BroadcastPage(m, 2)
	path := get[[]dbus.ObjectPath](c, firstModem, broadcastInterface+".CellBroadcasts")[0]
	if get[uint32](c, path, messageInterface+".State") != stateReceiving || get[string](c, path, messageInterface+".Text") != "" {
		t.Error("finished with a page missing")
	}
	modem.BroadcastPage(m, 1)
	if text := get[string](c, path, messageInterface+".Text"); text != m.Text+strings.Repeat("\r", 86) {
		t.Errorf("text is %q", text)
	}
	if code := get[uint32](c, path, messageInterface+".MessageCode"); code != 1 {
		t.Errorf("code is %#x, not its low eight bits", code)
	}
	m.Text = "Other"
	if modem.Broadcast(m) {
		t.Error("a held message did not hide one with its serial")
	}
	if got := []string{c.call("Delete", path), c.call("Delete", path)}; !slices.Equal(got, []string{"", "Core.NotFound"}) {
		t.Errorf("deleting twice gives %q", got)
	}
	if !modem.Broadcast(m) {
		t.Error("a deleted message hid one with its serial")
	}
}

func TestRefusals(t *testing.T) {
	manager, modem, c := start(t, ModemOptions{Disabled: true, MaxRanges: 1})
	got := []string{c.call("List")}
	modem.Enable()
	got = append(got, c.call("SetChannels", []channelRange{{2, 1}}), c.call("SetChannels", []channelRange{{1, 1}, {3, 3}}))
	manager.Deny(SetChannels)
	got = append(got, c.call("SetChannels", []channelRange{{1, 1}}))
	want := []string{"Core.WrongState", "Core.InvalidArgs", "MobileEquipment.Unknown", "Core.Unauthorized"}
	if !slices.Equal(got, want) || len(modem.Channels()) > 0 {
		t.Errorf("got %q and channels %v, want %q and none", got, modem.Channels(), want)
	}
}
