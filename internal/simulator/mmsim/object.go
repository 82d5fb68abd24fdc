package mmsim

import (
	"maps"
	"reflect"

	"github.com/godbus/dbus/v5"
)

const propertiesInterface = "org.freedesktop.DBus.Properties"

type (
	properties = map[string]dbus.Variant
	interfaces = map[string]properties
	methods    = map[string]any
)

// An object is a set of read-only properties at one path. godbus's prop package
// would do, but it signals each property apart, and also when nothing has changed.
type object struct {
	manager    *Manager
	path       dbus.ObjectPath
	interfaces interfaces
}

func (m *Manager) export(path dbus.ObjectPath, initial interfaces) *object {
	o := &object{m, path, initial}
	m.serve(path, propertiesInterface, methods{"Get": o.get, "GetAll": o.getAll})
	return o
}

func (m *Manager) serve(path dbus.ObjectPath, iface string, table methods) {
	_ = m.conn.ExportMethodTable(table, path, iface) // fails only for a malformed path
}

func (m *Manager) signal(path dbus.ObjectPath, name string, body ...any) {
	_ = m.conn.Emit(path, name, body...) // fails only once closed, when no one is owed a signal
}

func (o *object) unexport() {
	_ = o.manager.conn.Export(nil, o.path, propertiesInterface) // as in serve
	for iface := range o.interfaces {
		_ = o.manager.conn.Export(nil, o.path, iface)
	}
}

func (o *object) getAll(iface string) (properties, *dbus.Error) {
	o.manager.mu.Lock()
	defer o.manager.mu.Unlock()
	if o.interfaces[iface] == nil {
		return nil, dbus.NewError("org.freedesktop.DBus.Error.InvalidArgs", []any{"No such interface " + iface})
	}
	return maps.Clone(o.interfaces[iface]), nil
}

func (o *object) get(iface, name string) (dbus.Variant, *dbus.Error) {
	all, err := o.getAll(iface)
	value, ok := all[name]
	if err == nil && !ok {
		err = dbus.NewError("org.freedesktop.DBus.Error.InvalidArgs", []any{"No such property " + name})
	}
	return value, err
}

// set signals those of values that differ. An interface that o lacks is ignored.
func (o *object) set(iface string, values properties) {
	current := o.interfaces[iface]
	maps.DeleteFunc(values, func(name string, v dbus.Variant) bool { return reflect.DeepEqual(current[name], v) })
	if current == nil || len(values) == 0 {
		return
	}
	maps.Copy(current, values)
	o.manager.signal(o.path, propertiesInterface+".PropertiesChanged", iface, values, []string{})
}

func (o *object) snapshot() interfaces {
	all := interfaces{}
	for iface, values := range o.interfaces {
		all[iface] = maps.Clone(values)
	}
	return all
}
