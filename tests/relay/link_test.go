package relay

import (
	"bufio"
	"bytes"
	"io"
	"net"
	"sync/atomic"
	"time"

	"github.com/eclipse/paho.golang/packets"

	"cbd/internal/simulator/testbed"
)

// A link stands between the relay and the broker, on loopback, and misbehaves.
type link struct {
	roundTrip time.Duration
	// dropAnswers loses every PUBACK.
	dropAnswers bool

	address, broker string
	// forbidden is a topic on which it hangs up, as some brokers do.
	forbidden atomic.Pointer[string]
	// connections counts them, and those up to dead pass nothing more.
	connections, dead atomic.Int64
}

func (m *server) behind(l *link) *link {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testbed.Check(m.rig.T, err)
	m.rig.T.Cleanup(func() { listener.Close() })
	l.address, l.broker = listener.Addr().String(), m.address
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			go l.carry(near, l.connections.Add(1))
		}
	}()
	return l
}

func (l *link) url() string { return "mqtt://" + l.address }

// die does what a NAT does when it forgets the open connections.
func (l *link) die() { l.dead.Store(l.connections.Load()) }

func (l *link) forbid(topic string) {
	name := "cbd/gate/" + topic
	l.forbidden.Store(&name)
}

func (l *link) carry(near net.Conn, number int64) {
	time.Sleep(l.roundTrip) // TCP's handshake
	far, err := net.Dial("tcp", l.broker)
	if err != nil {
		near.Close()
		return
	}
	go l.pass(near, far, number)
	l.pass(far, near, number)
}

type packetInTransit struct {
	*packets.ControlPacket
	raw []byte
	due time.Time
}

func (l *link) read(from net.Conn, transit chan<- packetInTransit) {
	defer close(transit)
	for reader := bufio.NewReader(from); ; {
		var raw bytes.Buffer
		p, err := packets.ReadPacket(io.TeeReader(reader, &raw))
		if err != nil {
			return
		}
		transit <- packetInTransit{p, raw.Bytes(), time.Now().Add(l.roundTrip / 2)}
	}
}

func (l *link) pass(from, to net.Conn, number int64) {
	transit := make(chan packetInTransit, 1000)
	go l.read(from, transit)
	for p := range transit {
		time.Sleep(time.Until(p.due))
		publish, isPublish := p.Content.(*packets.Publish)
		switch forbidden := l.forbidden.Load(); {
		case number <= l.dead.Load(), l.dropAnswers && p.Type == packets.PUBACK:
		case isPublish && forbidden != nil && publish.Topic == *forbidden:
			from.Close()
			to.Close()
		default:
			_, _ = to.Write(p.raw) // the other direction notices a broken connection
		}
	}
	if number > l.dead.Load() {
		to.Close()
	}
}
