package session

// This file is the model of io.Pipe and net.Pipe, whose own locks and channels would block
// a thread where the scheduler cannot see.
//
// Bytes go from a write to a read here, and never through the real pipe. That is kept closed
// or past its deadline whenever the model is, so a call of it then returns at once, with the
// error that Go gives. The invariant is that reads and writes of one direction never both wait.

import (
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/forepass/forepass/internal/instrument/goid"
)

// A Pipe is one that was made in a run. It has one direction, or two.
type Pipe struct {
	session  *Session
	site     *Site // where it was made
	ends     []*PipeEnd
	closed   bool
	stranger atomic.Uint64 // the goid.ID of one that has used the real pipe, or 0
}

// A RealEnd has the methods of a real pipe for reading, or those for writing.
type RealEnd struct {
	Transfer    func([]byte) (int, error)
	SetDeadline func(time.Time) error // nil if it has no deadline
}

// A PipeEnd is the reading or the writing end of one direction.
type PipeEnd struct {
	real    RealEnd
	writes  bool
	other   *PipeEnd
	waiting []*transfer // in the order that they came
	timer   Timer       // of its deadline
	expired bool
}

// A transfer is a call of Read or Write.
type transfer struct {
	buffer []byte
	n      int
	err    error
	done   bool
}

// NewPipe returns a pipe with no direction yet, or nil outside a run.
func NewPipe(site *Site) *Pipe {
	if s := Current(); s != nil {
		return &Pipe{session: s, site: site}
	}
	return nil
}

// Connect adds a direction.
func (p *Pipe) Connect(read, write RealEnd) (reader, writer *PipeEnd) {
	reader = &PipeEnd{real: read}
	writer = &PipeEnd{real: write, writes: true, other: reader}
	reader.other = writer
	p.ends = append(p.ends, reader, writer)
	return reader, writer
}

// InRun reports whether the calling goroutine is of the run that made p, which may be nil.
// Only such a one may call the methods below. Any other must use the real pipe.
func (p *Pipe) InRun() bool {
	if p == nil {
		return false
	}
	if Current() == p.session {
		return true
	}
	p.stranger.Store(uint64(goid.Current()))
	return false
}

// step starts a call of any method. A lookup in hindsight gets no further.
func (p *Pipe) step() (pos string) {
	s := p.session
	if s.thread.InHindsight() {
		s.await(p.site, "a pipe", unsafe.Pointer(p), func() bool { return false })
	}
	pos = s.await(p.site, "a pipe", unsafe.Pointer(p), nil)
	if id := goid.ID(p.stranger.Load()); id != 0 {
		_, origin := whereabouts(id)
		s.failForStranger(p.site, origin, "uses the pipe that is made here")
	}
	s.Changed()
	return pos
}

// Transfer is Read or Write, as the end says.
func (p *Pipe) Transfer(end *PipeEnd, buffer []byte) (int, error) {
	s := p.session
	pos := p.step()
	t := &transfer{buffer: buffer}
	end.waiting = append(end.waiting, t)
	s.release(unsafe.Pointer(end))
	switch {
	case p.closed || end.expired:
		end.refuse()
	case end.writes:
		pass(end, end.other)
	default:
		pass(end.other, end)
	}
	if !t.done {
		s.logSync(p.site, pos, "wait for", unsafe.Pointer(p))
		p.await(t)
	}
	s.acquire(unsafe.Pointer(end.other))
	s.logTransfer(p, pos, end.writes, t)
	return t.n, t.err
}

// await returns once t is done. It ends the search if the other end may be in the hands of
// a stranger, since to wait for that would look like a deadlock or a timeout.
func (p *Pipe) await(t *transfer) {
	s := p.session
	s.await(p.site, "a pipe", unsafe.Pointer(p), func() bool {
		return t.done || p.stranger.Load() != 0 || s.unseenStarter() != ""
	})
	if t.done {
		return
	}
	if function := s.unseenStarter(); function != "" {
		s.failForStranger(p.site, ", started by "+function+",", "may use the pipe that is made here")
	}
	p.step() // which fails, for the stranger
}

// pass copies from the waiting writes to the waiting reads, until one side has none. A read
// is done with one copy, and a write when nothing is left of it.
func pass(writer, reader *PipeEnd) {
	for len(writer.waiting) > 0 && len(reader.waiting) > 0 {
		write, read := writer.waiting[0], reader.waiting[0]
		read.n = copy(read.buffer, write.buffer[write.n:])
		read.done = true
		reader.waiting = reader.waiting[1:]
		write.n += read.n
		if write.n == len(write.buffer) {
			write.done = true
			writer.waiting = writer.waiting[1:]
		}
	}
}

// refuse fails the waiting transfers. The real end must be closed, or past its deadline.
func (end *PipeEnd) refuse() {
	for _, t := range end.waiting {
		_, t.err = end.real.Transfer(nil)
		t.done = true
	}
	end.waiting = nil
}

// Close closes the pipe, given the function that closes either side of the real one.
func (p *Pipe) Close(closeReal func() error) error {
	s := p.session
	s.logSync(p.site, p.step(), "close", unsafe.Pointer(p))
	err := closeReal()
	p.closed = true
	for _, end := range p.ends {
		s.release(unsafe.Pointer(end))
		end.refuse()
	}
	return err
}

// SetDeadline gives some ends a deadline on the run's clock, or none if that is zero.
func (p *Pipe) SetDeadline(deadline time.Time, ends ...*PipeEnd) error {
	s := p.session
	s.logSync(p.site, p.step(), "set a deadline on", unsafe.Pointer(p))
	for _, end := range ends {
		if err := end.real.SetDeadline(time.Time{}); err != nil {
			return err
		}
		end.expired = false
		s.stop(&end.timer)
		switch left := s.until(deadline); {
		case deadline.IsZero():
		case left <= 0:
			end.expire()
		default:
			end.timer.call = end.expire
			s.set(&end.timer, left)
		}
	}
	return nil
}

func (end *PipeEnd) expire() {
	_ = end.real.SetDeadline(time.Unix(0, 0)) // which fails only if it is closed, and that will do
	end.expired = true
	end.refuse()
}
