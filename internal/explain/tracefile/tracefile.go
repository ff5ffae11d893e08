// Package tracefile opens trace files so that they can be read more than once:
// to check them, and again to explain what was found.
package tracefile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"sync/atomic"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/timeline"
	"github.com/forepass/forepass/internal/explain/witness"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/reach"
	"github.com/forepass/forepass/trace"
)

// A Source is a trace that is open for reading: one file, or the logs of one run.
type Source struct {
	Name string
	// Header and Spec are set by Check, Resume and Reach.
	Header trace.Header
	Spec   *check.Spec

	files []*file
	size  int64 // of all files, or negative if one is a stream
	done  atomic.Int64
	// whole is the number of events before a last step that was cut off, which is not
	// checked and so not played. It is math.MaxInt if there is no such step.
	whole int
}

type file struct {
	name string
	*os.File
	// A stream cannot be rewound, so what is read of it is copied to the File.
	stream io.Reader
	opened *os.File // the stream, unless that is stdin
}

// Open opens the files at the paths, of which "-" is stdin. There must be one.
func Open(stdin io.Reader, paths ...string) (*Source, error) {
	s := &Source{Name: paths[0], whole: math.MaxInt}
	if len(paths) > 1 {
		s.Name += " and " + report.Count(len(paths)-1, "more log")
	}
	for _, path := range paths {
		f, size, err := open(path, stdin)
		if err != nil {
			s.Close()
			return nil, err
		}
		s.files = append(s.files, f)
		if f.stream != nil || s.size < 0 {
			s.size = -1
		} else {
			s.size += size
		}
	}
	return s, nil
}

func open(path string, stdin io.Reader) (f *file, size int64, err error) {
	f = &file{name: path, stream: stdin}
	if path != "-" {
		opened, err := os.Open(path)
		if err != nil {
			return nil, 0, err
		}
		if info, err := opened.Stat(); err == nil && (info.Mode().IsRegular() || info.IsDir()) {
			return &file{name: path, File: opened}, info.Size(), nil
		}
		f.stream = opened
		f.opened = opened
	}
	f.File, err = os.CreateTemp("", "forepass-*.jsonl")
	if err != nil {
		_ = f.opened.Close() // a nil file only gives an error
		return nil, 0, fmt.Errorf("%s: a stream is kept in a temporary file: %w", path, err)
	}
	_ = os.Remove(f.Name()) // where an open file can be, it is then gone however we end
	return f, 0, nil
}

// Close releases the files.
func (s *Source) Close() {
	for _, f := range s.files {
		_ = f.Close() // nothing in it is to be kept
		if f.stream != nil {
			_ = f.opened.Close()    // a nil file only gives an error
			_ = os.Remove(f.Name()) // it may be gone already
		}
	}
}

// Progress returns how many bytes Check has read, and of how many. The total is
// negative if it is not known. It may be called at any time.
func (s *Source) Progress() (done, total int64) { return s.done.Load(), s.size }

// counter counts what is written to it.
type counter struct{ *atomic.Int64 }

func (c counter) Write(p []byte) (int, error) {
	c.Add(int64(len(p)))
	return len(p), nil
}

func (s *Source) reader(content func(*file) io.Reader) (*trace.Reader, error) {
	var readers []*trace.Reader
	for _, f := range s.files {
		r, err := trace.NewReader(content(f), f.name)
		if err != nil {
			return nil, err
		}
		readers = append(readers, r)
	}
	if len(readers) == 1 {
		return readers[0], nil
	}
	return trace.Merge(readers[0], readers[1:]...)
}

// start begins the first reading. It settles the spec: the one given or, if that
// is nil, the one that the header names, which may lie beside the trace.
func (s *Source) start(ctx context.Context, given *check.Spec) (*trace.Reader, error) {
	var r *trace.Reader
	opened := make(chan error, 1)
	go func() { // since a stream may keep us waiting for its header
		var err error
		r, err = s.reader(func(f *file) io.Reader {
			if f.stream != nil {
				return io.TeeReader(f.stream, io.MultiWriter(f.File, counter{&s.done}))
			}
			return io.TeeReader(f.File, counter{&s.done})
		})
		opened <- err
	}()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case err := <-opened:
		if err != nil {
			return nil, err
		}
	}
	s.Header = r.Header()
	s.Spec = given
	if given != nil || s.Header.Spec == "" {
		return r, nil
	}
	named, err := check.LoadSpec(spec.Beside(filepath.Dir(s.files[0].name), s.Header.Spec))
	if err != nil {
		return nil, &trace.Error{Origin: r.Origin(), Err: err}
	}
	s.Spec = named
	return r, nil
}

// Check checks the trace. It must come before any other use.
func (s *Source) Check(ctx context.Context, opts check.Options) (*check.Result, error) {
	r, err := s.start(ctx, opts.Spec)
	if err != nil {
		return nil, err
	}
	opts.Spec = s.Spec
	result, err := check.Trace(ctx, r, opts)
	if err != nil {
		return nil, err
	}
	s.noteEnd(r, result)
	return result, nil
}

// Resume takes the place of Check for files, and no streams, that were checked before
// with a result.
func (s *Source) Resume(ctx context.Context, given *check.Spec, result *check.Result) error {
	r, err := s.start(ctx, given)
	if err != nil {
		return err
	}
	if err := copyEvents(ctx, discard{}, r, math.MaxInt); err != nil {
		return err
	}
	s.noteEnd(r, result)
	return nil
}

// noteEnd takes the reader of a check, which has come to its end unless that was interrupted.
func (s *Source) noteEnd(r *trace.Reader, result *check.Result) {
	if result.Interrupted {
		return
	}
	if cut := r.Truncation(); cut != nil && cut.InStep {
		s.whole = result.Stats.Events
	}
}

// discard is a sink that keeps nothing.
type discard struct{}

func (discard) Add(...trace.Event) error { return nil }

// Reach replays the trace up to a state. It must be the only use.
func (s *Source) Reach(ctx context.Context, opts reach.Options) (*reach.State, error) {
	r, err := s.start(ctx, opts.Spec)
	if err != nil {
		return nil, err
	}
	opts.Spec = s.Spec
	return reach.Replay(ctx, r, opts)
}

// Report is Check, with the findings graded as far as ctx allows.
func (s *Source) Report(ctx context.Context, opts check.Options) (*report.Report, error) {
	result, err := s.Check(ctx, opts)
	if err != nil {
		return nil, err
	}
	r := report.New(s.Name, result)
	if _, err := witness.Grade(s.Trace(ctx), result, r.Shown()); err != nil && ctx.Err() == nil {
		return nil, err
	}
	return r, nil
}

// Trace returns the trace that Check has found valid. Playing it stops with an
// error when ctx ends.
func (s *Source) Trace(ctx context.Context) timeline.Trace {
	play := func(sink journal.Sink) error { return s.play(ctx, sink) }
	return timeline.Trace{Spec: s.Spec, Roots: s.Header.Roots, Play: play}
}

func (s *Source) play(ctx context.Context, sink journal.Sink) error {
	r, err := s.reader(func(f *file) io.Reader { return io.NewSectionReader(f.File, 0, math.MaxInt64) })
	if err != nil {
		return err
	}
	return copyEvents(ctx, sink, r, s.whole)
}

// copyEvents gives the sink the events of r, up to a number.
func copyEvents(ctx context.Context, sink journal.Sink, r *trace.Reader, most int) error {
	batch := make([]trace.Event, 256)
	for ctx.Err() == nil {
		n, readErr := r.Read(batch[:min(len(batch), most)])
		if err := sink.Add(batch[:n]...); err != nil {
			return err
		}
		most -= n
		if most == 0 || errors.Is(readErr, io.EOF) {
			return nil
		}
		if readErr != nil {
			return readErr
		}
	}
	return ctx.Err()
}
