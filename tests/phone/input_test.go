//go:build phone

package phone

import (
	"encoding/binary"
	"image"
	"io"
	"net"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"cbd/internal/simulator/testbed"
)

// An input is a virtual pointer and keyboard. It speaks Wayland's wire protocol itself,
// since it needs only a handful of requests.
type input struct {
	t                 testing.TB
	conn              *net.UnixConn
	last              object
	pointer, keyboard object
	globals           map[string]word
}

type (
	// A word is the unit of the wire protocol, and an object and an opcode are each one.
	word   = uint32
	object = word
	opcode = word
	// A key is one of Linux's input codes.
	key word
)

const (
	display, registry object = 1, 2

	displaySync, displayGetRegistry, displayError opcode = 0, 1, 0
	registryBind, registryGlobal                  opcode = 0, 0
	managerCreate                                 opcode = 0
	pointerMoveTo, pointerButton                  opcode = 1, 2
	pointerAxis, pointerFrame                     opcode = 3, 4
	keyboardKeymap, keyboardKey                   opcode = 0, 1

	keyEscape, keyTab, keyEnter, keyEnd, leftButton key = 1, 15, 28, 107, 0x110

	keymap = `xkb_keymap { xkb_keycodes { include "evdev" }; xkb_types { include "complete" };
xkb_compat { include "complete" }; xkb_symbols { include "pc+us" }; };` + "\x00"
)

var native = binary.NativeEndian

func plugInput(t testing.TB, socket string) *input {
	in := &input{t: t, last: registry, globals: map[string]word{}}
	testbed.Eventually(t, "the compositor", func() bool {
		var err error
		in.conn, err = net.DialUnix("unix", nil, &net.UnixAddr{Name: socket, Net: "unix"})
		return err == nil
	})
	t.Cleanup(func() { in.conn.Close() })
	in.send(display, displayGetRegistry, registry)
	in.sync()
	const noSeat = 0 // phoc makes its seat for the first device.
	in.pointer = in.create("zwlr_virtual_pointer_manager_v1", noSeat)
	in.sync()
	in.keyboard = in.create("zwp_virtual_keyboard_manager_v1", in.bind("wl_seat"))
	in.sendKeymap()
	in.sync()
	return in
}

func (in *input) newObject() object {
	in.last++
	return in.last
}

func message(to object, op opcode, arguments ...word) (data []byte) {
	for _, w := range append([]word{to, word(8+4*len(arguments))<<16 | op}, arguments...) {
		data = native.AppendUint32(data, w)
	}
	return data
}

func (in *input) send(to object, op opcode, arguments ...word) {
	_, err := in.conn.Write(message(to, op, arguments...))
	testbed.Check(in.t, err)
}

func (in *input) bind(name string) object {
	arguments := []word{in.globals[name], word(len(name) + 1)}
	for padded := []byte(name + "\x00\x00\x00\x00"); len(padded) >= 4; padded = padded[4:] {
		arguments = append(arguments, native.Uint32(padded))
	}
	const version = 1
	bound := in.newObject()
	in.send(registry, registryBind, append(arguments, version, bound)...)
	return bound
}

func (in *input) create(managerName string, seat object) object {
	manager := in.bind(managerName)
	device := in.newObject()
	in.send(manager, managerCreate, seat, device)
	return device
}

func (in *input) sendKeymap() {
	path := filepath.Join(in.t.TempDir(), "keymap")
	testbed.Check(in.t, os.WriteFile(path, []byte(keymap), 0o600))
	file, err := os.Open(path)
	testbed.Check(in.t, err)
	defer file.Close()
	const xkbFormat = 1
	_, _, err = in.conn.WriteMsgUnix(message(in.keyboard, keyboardKeymap, xkbFormat, word(len(keymap))), syscall.UnixRights(int(file.Fd())), nil)
	testbed.Check(in.t, err)
}

// sync reads events until the compositor has dealt with all that was sent.
func (in *input) sync() {
	callback := in.newObject()
	in.send(display, displaySync, callback)
	testbed.Check(in.t, in.conn.SetReadDeadline(time.Now().Add(testbed.Patience)))
	for {
		header := in.read(8)
		from, op := native.Uint32(header), native.Uint32(header[4:])&0xffff
		body := in.read(native.Uint32(header[4:])>>16 - 8)
		switch {
		case from == callback:
			return
		case from == display && op == displayError:
			in.t.Fatalf("the compositor refused a request: %q", body)
		case from == registry && op == registryGlobal:
			in.globals[string(body[8:8+native.Uint32(body[4:])-1])] = native.Uint32(body)
		}
	}
}

func (in *input) read(size word) []byte {
	data := make([]byte, size)
	_, err := io.ReadFull(in.conn, data)
	testbed.Check(in.t, err)
	return data
}

func now() word { return word(time.Now().UnixMilli()) }

func (in *input) moveTo(at, screen image.Point) {
	in.send(in.pointer, pointerMoveTo, now(), word(at.X), word(at.Y), word(screen.X), word(screen.Y))
	in.send(in.pointer, pointerFrame)
}

func (in *input) tap(at, screen image.Point) {
	in.moveTo(at, screen)
	for _, state := range []word{1, 0} {
		in.send(in.pointer, pointerButton, now(), word(leftButton), state)
		in.send(in.pointer, pointerFrame)
	}
	in.moveTo(image.Pt(screen.X-1, at.Y), screen) // The cursor must not hide a word.
	in.sync()
}

// scroll turns the wheel down by some notches, over the screen's right edge.
func (in *input) scroll(notches int) {
	const vertical, notch = 0, 10 << 8
	in.moveTo(image.Pt(96, 50), image.Pt(100, 100))
	in.send(in.pointer, pointerAxis, now(), vertical, word(notches*notch))
	in.send(in.pointer, pointerFrame)
	in.moveTo(image.Pt(99, 99), image.Pt(100, 100)) // The cursor must not be read as a letter.
	in.sync()
}

func (in *input) press(k key) {
	for _, state := range []word{1, 0} {
		in.send(in.keyboard, keyboardKey, now(), word(k), state)
	}
	in.sync()
}
