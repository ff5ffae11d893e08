package probe

// A logger of log or log/slog holds a mutex while it calls its writer. If the thread were
// switched out there, the next one to log would block where the scheduler cannot see. So a
// logger is given a writer that trades that mutex for one that is scheduled.

import (
	"bytes"
	"io"
	"log"
	"os"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/forepass/forepass/internal/instrument/session"
)

// A loggerOutput stands between a logger and its writer. In a run, no thread takes a step
// while it holds the logger's own mutex.
type loggerOutput struct {
	site      *Site       // where the logger got it
	own       *sync.Mutex // the logger's
	scheduled sync.Mutex  // which a thread of a run holds in its place
	w         io.Writer   // changed only by one that holds both
}

func (o *loggerOutput) Write(p []byte) (int, error) {
	s := session.Acting(o.site, &o.scheduled)
	if s == nil || s.Version1() { // which had no step here
		return o.w.Write(p)
	}
	if o.own.TryLock() { // the caller is not the logger, but has got its writer through an interface
		o.own.Unlock()
		return o.w.Write(p)
	}
	o.own.Unlock()
	defer o.own.Lock()
	scheduled := Mutex(o.site, &o.scheduled)
	scheduled.Lock()
	defer scheduled.Unlock()
	return o.w.Write(p)
}

// redirect changes the writer, once no thread is in the old one.
func (o *loggerOutput) redirect(w io.Writer) {
	if s := session.Current(); s != nil && !s.Version1() {
		scheduled := Mutex(o.site, &o.scheduled)
		scheduled.Lock()
		defer scheduled.Unlock()
	}
	o.own.Lock()
	defer o.own.Unlock()
	o.w = w
}

// takesNoStep reports whether w is known to call no instrumented code.
func takesNoStep(w io.Writer) bool {
	switch w.(type) {
	case nil, *os.File, *bytes.Buffer, *strings.Builder:
		return true
	}
	outputsOfTests := []string{"*testing.outputWriter", "forepasstest.logWriter"}
	return w == io.Discard || slices.Contains(outputsOfTests, reflect.TypeOf(w).String())
}

// mutexOf returns the mutex that is, or is pointed at by, a field of *logger. It returns nil
// if this release of Go has none by that name.
func mutexOf(logger any, field string) *sync.Mutex {
	v := reflect.Indirect(reflect.ValueOf(logger).Elem().FieldByName(field))
	if !v.IsValid() || v.Type() != reflect.TypeFor[sync.Mutex]() {
		return nil
	}
	return (*sync.Mutex)(v.Addr().UnsafePointer())
}

// A LoggerAt has the methods of a log.Logger that bear on its writer.
type LoggerAt struct {
	site   *Site
	logger *log.Logger
}

// Logging stands for a log.Logger.
func Logging(site *Site, l *log.Logger) LoggerAt { return LoggerAt{site, l} }

// Writer is [log.Logger.Writer].
func (l LoggerAt) Writer() io.Writer {
	w := l.logger.Writer()
	if o, ok := w.(*loggerOutput); ok {
		o.own.Lock()
		defer o.own.Unlock()
		return o.w
	}
	return w
}

// SetOutput is [log.Logger.SetOutput].
func (l LoggerAt) SetOutput(w io.Writer) {
	own := mutexOf(l.logger, "outMu")
	o, ok := l.logger.Writer().(*loggerOutput)
	if !ok || o.own != own {
		o = &loggerOutput{site: l.site, own: own, w: w}
	} else if w != o {
		o.redirect(w) // also for the threads that wait in it
	}
	if own == nil || takesNoStep(w) {
		l.logger.SetOutput(w)
	} else {
		l.logger.SetOutput(o)
	}
}

// adopt gives the logger a loggerOutput for the writer that the standard library has set.
func (l LoggerAt) adopt() *log.Logger {
	l.SetOutput(l.logger.Writer())
	return l.logger
}

// LogWriter is log.Writer.
func LogWriter() io.Writer { return Logging(nil, log.Default()).Writer() }

// SetLogOutput wraps log.SetOutput.
func SetLogOutput(site *Site, _ func(io.Writer)) func(io.Writer) {
	return Logging(site, log.Default()).SetOutput
}

// NewLogger wraps log.New.
func NewLogger(site *Site, original func(io.Writer, string, int) *log.Logger) func(io.Writer, string, int) *log.Logger {
	return func(w io.Writer, prefix string, flags int) *log.Logger {
		return Logging(site, original(w, prefix, flags)).adopt()
	}
}

// The functions below are generic so that package slog is linked only where it is used.

// NewHandler wraps slog.NewTextHandler and slog.NewJSONHandler.
func NewHandler[Options, Handler any](site *Site, original func(io.Writer, Options) Handler) func(io.Writer, Options) Handler {
	return func(w io.Writer, opts Options) Handler {
		o := &loggerOutput{site: site, w: w}
		h := original(o, opts)
		o.own = mutexOf(h, "mu")
		if o.own == nil || takesNoStep(w) {
			return original(w, opts)
		}
		return h
	}
}

// NewLogLogger wraps slog.NewLogLogger.
func NewLogLogger[Handler, Level any](site *Site, original func(Handler, Level) *log.Logger) func(Handler, Level) *log.Logger {
	return func(h Handler, level Level) *log.Logger { return Logging(site, original(h, level)).adopt() }
}

// SetDefaultLogger wraps slog.SetDefault, which also sets the writer of package log.
func SetDefaultLogger[Logger any](site *Site, original func(Logger)) func(Logger) {
	return func(l Logger) {
		original(l)
		Logging(site, log.Default()).adopt()
	}
}
