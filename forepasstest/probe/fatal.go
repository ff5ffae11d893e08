package probe

import (
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/forepass/forepass/internal/instrument/session"
)

// Fatal is log.Fatal.
func Fatal(v ...any) { fatal(fmt.Sprint(v...)) }

// Fatalf is log.Fatalf.
func Fatalf(format string, v ...any) { fatal(fmt.Sprintf(format, v...)) }

// Fatalln is log.Fatalln.
func Fatalln(v ...any) { fatal(fmt.Sprintln(v...)) }

// fatal panics in a run, so that a failed assertion ends that run and not the search.
func fatal(message string) {
	if session.Current() != nil {
		first, _, _ := strings.Cut(message, "\n") // the rest may be a stack, with addresses
		panic("log.Fatal: " + first)
	}
	const callerOfFatal = 3
	_ = log.Output(callerOfFatal, message) // there is nowhere left to report an error
	os.Exit(1)
}
