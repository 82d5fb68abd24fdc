package qmisim

import (
	"errors"
	"fmt"
	"time"

	"cbd/internal/qrtr"
)

// checkVacant fails if a modem is on the bus. On a phone, its daemon and ModemManager
// must not be given a second one.
func checkVacant(bus qrtr.Bus) error {
	s, err := bus.Open()
	if err != nil {
		return fmt.Errorf("cannot open a QRTR socket: %w", err)
	}
	defer s.Close()
	if bus.Directory != "" {
		return nil // only one simulator can be its name service
	}
	defer time.AfterFunc(5*time.Second, s.Close).Stop()
	for err = s.Lookup(); err == nil; {
		var datagram []byte
		datagram, _, err = s.Receive(make([]byte, 64))
		switch n, _ := qrtr.ParseNotice(datagram); {
		case n == qrtr.EndOfList():
			return nil
		case n.Command == qrtr.NewServer && n.Service == qrtr.WMS:
			return errors.New("there is a modem on QRTR already")
		}
	}
	return fmt.Errorf("no answer from the name service of QRTR: %w", err)
}

func (m *Modem) open() (*qrtr.Socket, error) {
	if m.names == nil {
		return m.opts.Bus.Open()
	}
	return m.opts.Bus.OpenAt(qrtr.Address{Node: m.opts.Node})
}

// startNames plays the kernel's name service in a directory.
func (m *Modem) startNames() (err error) {
	if m.opts.Bus.Directory == "" {
		return nil
	}
	if m.names, err = m.opts.Bus.OpenAt(qrtr.Address{Node: qrtr.LocalNode, Port: qrtr.ControlPort}); err != nil {
		return err
	}
	m.listen(m.names, func(from qrtr.Address, datagram []byte) {
		if n, _ := qrtr.ParseNotice(datagram); n.Command == qrtr.NewLookup {
			for _, s := range m.servers {
				m.tell(from, s.notice(qrtr.NewServer))
			}
			m.tell(from, qrtr.EndOfList())
		}
	})
	return nil
}

func (s *server) notice(command qrtr.Command) qrtr.Notice {
	return qrtr.Notice{Command: command, Service: s.service, Instance: 1, Server: s.socket.Local()}
}

func (m *Modem) tell(client qrtr.Address, n qrtr.Notice) {
	_ = m.names.Send(client, n.Bytes()) // it may have gone
}

// announce says that a server has come or gone.
func (m *Modem) announce(command qrtr.Command, s *server) error {
	if m.names == nil {
		return s.socket.Send(s.socket.NameService(), s.notice(command).Bytes())
	}
	m.tellAll(s.notice(command))
	return nil
}

// tellAll sends a notice to every other socket in a directory, since a client may have
// begun its lookup before the simulator started.
func (m *Modem) tellAll(n qrtr.Notice) {
	own := map[qrtr.Address]bool{m.names.Local(): true, n.Server: true}
	for _, s := range m.servers {
		own[s.socket.Local()] = true
	}
	for _, client := range m.opts.Bus.Sockets() {
		if !own[client] {
			m.tell(client, n)
		}
	}
}
