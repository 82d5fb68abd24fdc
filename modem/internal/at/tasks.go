package at

import (
	"sync/atomic"

	"cbd/modem/internal/source"
)

// A task is a set of things for a session to do.
type task uint32

const (
	taskCheck    task = 1 << iota // read everything back, and say so
	taskRetry                     // go on with a set-up that failed
	taskBoot                      // the modem has restarted
	taskCard                      // the card has changed state
	taskChannels                  // the selection has changed
	taskCell                      // registered, but the line named no cell
	taskNetwork                   // the serving network needs naming
	taskCoverage                  // registration has ended or returned
	taskStored                    // a broadcast waits in the modem's memory
	taskResume                    // the device has woken
	taskDoubt                     // read everything back, since the modem may have changed
	taskStatus                    // the receiver has found a problem, or its end
)

func (c task) has(some task) bool { return c&some != 0 }

// A taskList collects tasks from any goroutine without ever blocking.
type taskList struct {
	pending atomic.Uint32
	wake    source.Wakeup
}

func (l *taskList) add(c task) {
	l.pending.Or(uint32(c))
	l.wake.Signal()
}

func (l *taskList) drop(c task) { l.pending.And(^uint32(c)) }

func (l *taskList) take() task { return task(l.pending.Swap(0)) }
