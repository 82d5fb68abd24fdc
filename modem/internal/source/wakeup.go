package source

// A Wakeup wakes one goroutine. Signals that come before it wakes count as one.
type Wakeup chan struct{}

// NewWakeup returns a Wakeup that has not been signalled.
func NewWakeup() Wakeup { return make(Wakeup, 1) }

// Signal never blocks.
func (w Wakeup) Signal() {
	select {
	case w <- struct{}{}:
	default:
	}
}
