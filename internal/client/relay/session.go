package relay

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"strings"
	"time"

	"github.com/eclipse/paho.golang/packets"
	"github.com/eclipse/paho.golang/paho"
)

const (
	answerTimeout    = 20 * time.Second
	farewellTimeout  = 2 * time.Second
	keepAliveSeconds = 60
	atLeastOnce      = 1
	// packetOverhead is more than a PUBLISH adds to its topic and payload.
	packetOverhead = 64
	// packetTooLarge is not among the reasons for a PUBACK, but some brokers use it.
	packetTooLarge = packets.DisconnectPacketTooLarge
)

// A topic is the last level of a topic name.
type topic string

const (
	messagesTopic topic = "messages"
	capTopic      topic = "cap"
	warningTopic  topic = "warning"
	healthTopic   topic = "health"
)

func (t topic) name(device Device) string { return "cbd/" + string(device) + "/" + string(t) }

func (t topic) contentType() string {
	if t == capTopic {
		return "application/cap+xml"
	}
	return "application/json"
}

type publication struct {
	topic   topic
	payload []byte
	retain  bool
	expires time.Time // zero for never
}

// A refusal is a broker's no to one publication, on a connection that still works.
type refusal struct {
	reason string
	// final says that the fault lies in the publication, so asking again is no use.
	final bool
}

func (r refusal) Error() string { return r.reason }

// A session is one connection to the broker. It keeps no state there, because the
// cursors say what is still to be sent.
type session struct {
	client    *paho.Client
	conn      net.Conn
	device    Device
	maxPacket int
}

func connect(ctx context.Context, a access, device Device) (*session, error) {
	ctx, cancel := context.WithTimeout(ctx, answerTimeout)
	defer cancel()
	conn, err := a.dial(ctx)
	if err != nil {
		return nil, err
	}
	s := &session{conn: conn, device: device, maxPacket: math.MaxInt32}
	s.client = paho.NewClient(paho.ClientConfig{Conn: packets.NewThreadSafeConn(conn), PacketTimeout: answerTimeout})
	answer, err := s.client.Connect(ctx, &paho.Connect{
		ClientID: "cbd-" + string(device), CleanStart: true, KeepAlive: keepAliveSeconds,
		Username: a.user, UsernameFlag: a.user != "", Password: []byte(a.password), PasswordFlag: a.password != "",
		// The library allocates room for as many as may come, and none will.
		Properties:     &paho.ConnectProperties{ReceiveMaximum: paho.Uint16(1), RequestProblemInfo: true},
		WillMessage:    &paho.WillMessage{Topic: healthTopic.name(device), Payload: lastWill(device), QoS: atLeastOnce, Retain: true},
		WillProperties: &paho.WillProperties{ContentType: healthTopic.contentType()},
	})
	switch {
	case err != nil && answer != nil:
		return nil, fmt.Errorf("refused: %s", reasonName(answer.ReasonCode, (&packets.Connack{ReasonCode: answer.ReasonCode}).Reason()))
	case err != nil:
		return nil, fmt.Errorf("no answer in MQTT 5: %w", err)
	case answer.Properties != nil && answer.Properties.MaximumPacketSize != nil:
		s.maxPacket = int(min(*answer.Properties.MaximumPacketSize, math.MaxInt32))
	}
	return s, nil
}

// reasonName cuts the library's explanation of a reason code down to its name.
func reasonName(code byte, explanation string) string {
	name, _, _ := strings.Cut(explanation, " - ")
	return strings.TrimSpace(fmt.Sprintf("%s (0x%02X)", name, code))
}

// publish waits for the broker's answer. Any error but a refusal ends the session.
func (s *session) publish(ctx context.Context, p publication) error {
	packet := &paho.Publish{
		Topic: p.topic.name(s.device), Payload: p.payload, QoS: atLeastOnce, Retain: p.retain,
		Properties: &paho.PublishProperties{ContentType: p.topic.contentType()},
	}
	if !p.expires.IsZero() {
		seconds := math.Ceil(time.Until(p.expires).Seconds())
		if seconds <= 0 {
			return nil
		}
		packet.Properties.MessageExpiry = paho.Uint32(uint32(seconds))
	}
	if len(packet.Topic)+len(packet.Payload)+packetOverhead > s.maxPacket {
		return refusal{fmt.Sprintf("larger than the broker's limit of %d bytes", s.maxPacket), true}
	}
	answer, err := s.client.Publish(ctx, packet)
	switch {
	case err == nil || ctx.Err() != nil:
		return err
	case answer != nil:
		code := answer.ReasonCode
		final := code == packetTooLarge || code == packets.PubackPayloadFormatInvalid
		return refusal{reasonName(code, (&packets.Puback{ReasonCode: code}).Reason()), final}
	case errors.Is(err, paho.ErrInvalidArguments):
		return refusal{reason: err.Error()}
	}
	s.conn.Close()
	<-s.client.Done()
	return err
}

// leave has the broker publish the last will, as it would after a crash.
func (s *session) leave() {
	// Neither call can fail in a way that leaves the connection open.
	_ = s.conn.SetWriteDeadline(time.Now().Add(farewellTimeout))
	_ = s.client.Disconnect(&paho.Disconnect{ReasonCode: packets.DisconnectDisconnectWithWillMessage})
}
