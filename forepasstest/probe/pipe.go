package probe

// This file has io.Pipe and net.Pipe. A pipe that is made in a run is scheduled in that run,
// however its methods are reached. Anywhere else it is the real one.

import (
	"io"
	"time"

	"github.com/forepass/forepass/internal/instrument/session"
)

// A PipeReader takes the place of the type in package io.
type PipeReader struct {
	real *io.PipeReader
	pipe *session.Pipe // nil if it was made outside a run
	end  *session.PipeEnd
}

// A PipeWriter takes the place of the type in package io.
type PipeWriter struct {
	real *io.PipeWriter
	pipe *session.Pipe // nil if it was made outside a run
	end  *session.PipeEnd
}

// Pipe returns io.Pipe.
func Pipe(site *Site) func() (*PipeReader, *PipeWriter) {
	return func() (*PipeReader, *PipeWriter) {
		pipe := session.NewPipe(site)
		r, w := &PipeReader{pipe: pipe}, &PipeWriter{pipe: pipe}
		r.real, w.real = io.Pipe()
		if pipe != nil {
			r.end, w.end = pipe.Connect(session.RealEnd{Transfer: r.real.Read}, session.RealEnd{Transfer: w.real.Write})
		}
		return r, w
	}
}

// Read is [io.PipeReader.Read].
func (r *PipeReader) Read(b []byte) (int, error) {
	if r.pipe.InRun() {
		return r.pipe.Transfer(r.end, b)
	}
	return r.real.Read(b)
}

// Write is [io.PipeWriter.Write].
func (w *PipeWriter) Write(b []byte) (int, error) {
	if w.pipe.InRun() {
		return w.pipe.Transfer(w.end, b)
	}
	return w.real.Write(b)
}

// Close is [io.PipeReader.Close].
func (r *PipeReader) Close() error { return r.CloseWithError(nil) }

// Close is [io.PipeWriter.Close].
func (w *PipeWriter) Close() error { return w.CloseWithError(nil) }

// CloseWithError is [io.PipeReader.CloseWithError].
func (r *PipeReader) CloseWithError(err error) error {
	return closePipe(r.pipe, func() error { return r.real.CloseWithError(err) })
}

// CloseWithError is [io.PipeWriter.CloseWithError].
func (w *PipeWriter) CloseWithError(err error) error {
	return closePipe(w.pipe, func() error { return w.real.CloseWithError(err) })
}

func closePipe(pipe *session.Pipe, closeReal func() error) error {
	if pipe.InRun() {
		return pipe.Close(closeReal)
	}
	return closeReal()
}

// netConn is net.Conn, given net.Addr. To import that package would link it into every test.
type netConn[Addr any] interface {
	io.ReadWriteCloser
	LocalAddr() Addr
	RemoteAddr() Addr
	SetDeadline(time.Time) error
	SetReadDeadline(time.Time) error
	SetWriteDeadline(time.Time) error
}

// A pipeConn is one side of a net.Pipe that was made in a run.
type pipeConn[Addr any] struct {
	netConn[Addr]  // the real one
	pipe           *session.Pipe
	reader, writer *session.PipeEnd
}

// NetPipe wraps net.Pipe.
func NetPipe[Conn netConn[Addr], Addr any](site *Site, original func() (Conn, Conn)) func() (Conn, Conn) {
	return func() (Conn, Conn) {
		first, second := original()
		pipe := session.NewPipe(site)
		if pipe == nil {
			return first, second
		}
		a := &pipeConn[Addr]{netConn: first, pipe: pipe}
		b := &pipeConn[Addr]{netConn: second, pipe: pipe}
		a.sendTo(b)
		b.sendTo(a)
		return any(a).(Conn), any(b).(Conn)
	}
}

func (c *pipeConn[Addr]) sendTo(peer *pipeConn[Addr]) {
	read := session.RealEnd{Transfer: peer.netConn.Read, SetDeadline: peer.netConn.SetReadDeadline}
	write := session.RealEnd{Transfer: c.netConn.Write, SetDeadline: c.netConn.SetWriteDeadline}
	peer.reader, c.writer = c.pipe.Connect(read, write)
}

func (c *pipeConn[Addr]) Read(b []byte) (int, error) {
	if c.pipe.InRun() {
		return c.pipe.Transfer(c.reader, b)
	}
	return c.netConn.Read(b)
}

func (c *pipeConn[Addr]) Write(b []byte) (int, error) {
	if c.pipe.InRun() {
		return c.pipe.Transfer(c.writer, b)
	}
	return c.netConn.Write(b)
}

func (c *pipeConn[Addr]) Close() error { return closePipe(c.pipe, c.netConn.Close) }

func (c *pipeConn[Addr]) SetDeadline(t time.Time) error {
	if c.pipe.InRun() {
		return c.pipe.SetDeadline(t, c.reader, c.writer)
	}
	return c.netConn.SetDeadline(t)
}

func (c *pipeConn[Addr]) SetReadDeadline(t time.Time) error {
	if c.pipe.InRun() {
		return c.pipe.SetDeadline(t, c.reader)
	}
	return c.netConn.SetReadDeadline(t)
}

func (c *pipeConn[Addr]) SetWriteDeadline(t time.Time) error {
	if c.pipe.InRun() {
		return c.pipe.SetDeadline(t, c.writer)
	}
	return c.netConn.SetWriteDeadline(t)
}
