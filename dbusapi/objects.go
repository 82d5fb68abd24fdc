package dbusapi

import (
	_ "embed"
	"fmt"
	"strings"

	"github.com/godbus/dbus/v5"

	"cbd/engine"
)

//go:embed org.cbd.CellBroadcast1.xml
var introspection string

const introspectableInterface = "org.freedesktop.DBus.Introspectable"

// objects finds the method for a call. It takes the place of godbus's own
// dispatch, which converts arguments of the wrong type instead of refusing them.
type objects struct{ server *Server }

// LookupObject finds our object and, for introspection, each of its parents.
func (o objects) LookupObject(path dbus.ObjectPath) (dbus.ServerObject, bool) {
	if path == objectPath {
		return object{o.server, introspection, true}, true
	}
	rest, above := strings.CutPrefix(string(objectPath), strings.TrimSuffix(string(path), "/")+"/")
	child, _, _ := strings.Cut(rest, "/")
	return object{o.server, fmt.Sprintf("<node><node name=%q/></node>", child), false}, above
}

type object struct {
	server *Server
	xml    string
	ours   bool
}

// LookupInterface returns the interface's methods. A call need not name one.
func (o object) LookupInterface(name string) (dbus.Interface, bool) {
	if name == introspectableInterface {
		introspect := method{run: func(*request) ([]any, error) { return wire(o.xml), nil }}
		return methodSet{o.server, map[string]method{"Introspect": introspect}}, true
	}
	methods := interfaces()[name]
	if name == "" {
		methods = interfaces()[Name]
	}
	return methodSet{o.server, methods}, o.ours && methods != nil
}

type methodSet struct {
	server  *Server
	methods map[string]method
}

func (m methodSet) LookupMethod(name string) (dbus.Method, bool) {
	method, found := m.methods[name]
	return boundMethod{server: m.server, method: method}, found
}

// A method is one row of the table in methods.go.
type method struct {
	signature string
	// needs is the right that a caller must have, or "" if anyone may call.
	needs right
	run   func(*request) ([]any, error)
}

// A request is a call whose signature is right.
type request struct {
	*Server
	conn   *dbus.Conn
	caller engine.Client
	// interactive says that the caller will wait while its user is asked.
	interactive bool
	body        []any
	call        *dbus.Message
}

// reply answers the call with a frame, in place of the answer that godbus would send.
func (r *request) reply(f *frame) error {
	wanted := r.call.Flags&dbus.FlagNoReplyExpected == 0
	r.call.Flags |= dbus.FlagNoReplyExpected
	if l := r.Server.conn.Load(); wanted && l != nil && l.Conn == r.conn {
		return l.send(f)
	}
	return nil
}

// read stores the call's arguments where targets point.
func (r *request) read(targets ...any) error { return decoder{strict: true}.body(r.body, targets...) }

// A boundMethod adapts a method to godbus. Of dbus.Method, godbus uses only Call
// where there is a DecodeArguments.
type boundMethod struct {
	dbus.Method
	server *Server
	method method
}

func (b boundMethod) DecodeArguments(conn *dbus.Conn, sender string, m *dbus.Message, body []any) ([]any, error) {
	signature, _ := m.Headers[dbus.FieldSignature].Value().(dbus.Signature)
	if got := signature.String(); got != b.method.signature {
		return nil, toBus(engine.ErrInvalidArgument.Because(
			fmt.Sprintf("the arguments have the D-Bus signature %q, not %q", b.method.signature, got)))
	}
	interactive := m.Flags&dbus.FlagAllowInteractiveAuthorization != 0
	return []any{&request{b.server, conn, engine.Client(sender), interactive, body, m}}, nil
}

func (b boundMethod) Call(args ...any) ([]any, error) {
	r := args[0].(*request)
	if err := r.authorize(b.method.needs); err != nil {
		return nil, toBus(err)
	}
	results, err := b.method.run(r)
	if err != nil {
		return nil, toBus(err)
	}
	return results, nil
}
