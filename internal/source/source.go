// Package source opens trace files so that they can be read more than once:
// to check them, and again to explain what was found.
package source

import (
	"cmp"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/journal"
	"github.com/forepass/forepass/internal/report"
	"github.com/forepass/forepass/internal/spec"
	"github.com/forepass/forepass/internal/timeline"
	"github.com/forepass/forepass/internal/witness"
	"github.com/forepass/forepass/trace"
)

// A File is a trace that is open for reading.
type File struct {
	Name   string
	Header trace.Header

	file *os.File
	// A stream cannot be rewound, so what is read of it is copied to file.
	stream io.Reader
	spec   *check.Spec
}

// Open opens the trace at path, or stdin if path is "-".
func Open(path string, stdin io.Reader) (*File, error) {
	f := &File{Name: path, stream: stdin}
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		if info, err := file.Stat(); err == nil && (info.Mode().IsRegular() || info.IsDir()) {
			return &File{Name: path, file: file}, nil
		}
		f.stream = file
	}
	var err error
	f.file, err = os.CreateTemp("", "forepass-*.jsonl")
	return f, err
}

// Close releases the file.
func (f *File) Close() {
	f.file.Close()
	if f.stream != nil {
		_ = os.Remove(f.file.Name()) // the system will, some day
	}
}

// Check checks the trace. It must come before any other use.
func (f *File) Check(opts check.Options) (*check.Result, error) {
	var in io.Reader = f.file
	if f.stream != nil {
		in = io.TeeReader(f.stream, f.file)
	}
	r, err := trace.NewReader(in, f.Name)
	if err != nil {
		return nil, err
	}
	if f.Header = r.Header(); opts.Spec == nil && f.Header.Spec != "" {
		if opts.Spec, err = check.LoadSpec(spec.Beside(filepath.Dir(f.Name), f.Header.Spec)); err != nil {
			return nil, &trace.Error{Origin: r.Origin(), Err: err}
		}
	}
	f.spec = opts.Spec
	return check.Trace(r, opts)
}

// Report is Check, with the findings graded.
func (f *File) Report(opts check.Options) (*report.Report, error) {
	result, err := f.Check(opts)
	if err != nil {
		return nil, err
	}
	r := report.New(f.Name, result)
	_, err = witness.Grade(f.Trace(), result, r.Shown())
	return r, err
}

// Trace returns the trace that Check has found valid.
func (f *File) Trace() timeline.Trace {
	return timeline.Trace{Spec: (*spec.Sealed)(f.spec).Open(), Roots: f.Header.Roots, Play: f.play}
}

func (f *File) play(sink journal.Sink) error {
	r, err := trace.NewReader(io.NewSectionReader(f.file, 0, 1<<62), f.Name)
	batch := make([]trace.Event, 256)
	for n := 0; err == nil; {
		n, err = r.Read(batch)
		err = cmp.Or(err, sink.Add(batch[:n]...))
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
