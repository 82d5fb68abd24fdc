package logindsim

import (
	"sync"

	"github.com/godbus/dbus/v5"
	"golang.org/x/sys/unix"
)

// A descriptorSender closes the descriptor in an answer once that has been sent,
// so that the caller has the only copy. The bus library tells of the sending only
// by retiring the answer's serial number.
type descriptorSender struct {
	mu      sync.Mutex
	last    uint32
	sending map[uint32]dbus.UnixFD
}

func (s *descriptorSender) note(m *dbus.Message) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, value := range m.Body {
		if fd, ok := value.(dbus.UnixFD); ok {
			s.sending[m.Serial()] = fd
		}
	}
}

// GetSerial implements dbus.SerialGenerator.
func (s *descriptorSender) GetSerial() uint32 {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.last++
	return s.last
}

// RetireSerial implements dbus.SerialGenerator.
func (s *descriptorSender) RetireSerial(serial uint32) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if fd, ok := s.sending[serial]; ok {
		unix.Close(int(fd))
		delete(s.sending, serial)
	}
}
