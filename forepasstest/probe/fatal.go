package probe

import (
	"cmp"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/forepass/forepass/internal/instrument/session"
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

// fatal panics in a run, so that a failed assertion ends that run and not the search.
func (l FatalLogger) fatal(message string) {
	if session.Current() != nil {
		first, _, _ := strings.Cut(message, "\n") // the rest may be a stack, with addresses
		panic("log.Fatal: " + first)
	}
	const callerOfFatal = 3
	_ = l.logger.Output(callerOfFatal, message) // there is nowhere left to report an error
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
