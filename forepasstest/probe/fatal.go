package probe

import (
	"cmp"
	"fmt"
	"log"
	"os"
	"runtime"
	"strings"

	"github.com/forepass/forepass/internal/instrument/session"
	"github.com/forepass/forepass/internal/run/journal"
)

// A FatalLogger has the methods of a log.Logger that exit.
type FatalLogger struct{ logger *log.Logger }

// Logger stands for a log.Logger, or with nil for that package.
func Logger(l *log.Logger) FatalLogger { return FatalLogger{cmp.Or(l, log.Default())} }

// Fatal is log.Fatal.
func (l FatalLogger) Fatal(v ...any) { l.fatal(fmt.Sprint(v...)) }

// Fatalf is log.Fatalf.
func (l FatalLogger) Fatalf(format string, v ...any) { l.fatal(fmt.Sprintf(format, v...)) }

// Fatalln is log.Fatalln.
func (l FatalLogger) Fatalln(v ...any) { l.fatal(fmt.Sprintln(v...)) }

// fatal ends a run, and not the search. Outside one it ends the process.
func (l FatalLogger) fatal(message string) {
	const callerOfFatal = 2
	if s := session.Current(); s != nil {
		first, _, _ := strings.Cut(message, "\n") // the rest may be a stack, with addresses
		_, file, line, _ := runtime.Caller(callerOfFatal)
		s.Fatal(journal.Line{File: file, Number: line}, "log.Fatal: "+first)
	}
	_ = l.logger.Output(callerOfFatal+1, message) // there is nowhere left to report an error
	os.Exit(1)
}

// Exit returns os.Exit. In a run that is a failure, from which nothing can recover.
func Exit(site *Site) func(int) {
	return func(code int) {
		if s := session.Current(); s != nil {
			s.Abort(site.Line(), fmt.Sprintf("os.Exit(%d) was called", code))
		}
		os.Exit(code)
	}
}
