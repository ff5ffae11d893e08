package judge_test

import "regexp"

// Reasons for which a program is not judged.
const (
	measuresMemory = "measures the heap or the stack, or when the collector frees something"
	runsLong       = "takes millions of steps, or seconds without one"
)

// notRewritten has the programs that can tell that they are rewritten.
var notRewritten = map[string]string{
	"fixedbugs/issue15281.go":  measuresMemory,
	"fixedbugs/issue18636.go":  measuresMemory,
	"fixedbugs/issue24491a.go": measuresMemory,
	"fixedbugs/issue29504.go":  "has line directives within expressions",
}

// notScheduled has those that are judged only outside a run.
var notScheduled = map[string]string{
	"abi/uglyfib.go":           runsLong,
	"chan/nonblock.go":         "waits for a ticker that was made before the run",
	"chan/select2.go":          measuresMemory,
	"divmod.go":                runsLong,
	"fixedbugs/issue25897a.go": runsLong,
	"fixedbugs/issue30041.go":  runsLong,
	"fixedbugs/issue30977.go":  runsLong,
	"fixedbugs/issue5963.go":   "ends its main goroutine with Goexit",
	"fixedbugs/issue79186.go":  runsLong,
	"fixedbugs/issue80188.go":  runsLong,
	"fixedbugs/issue9110.go":   measuresMemory,
	"gcgort.go":                runsLong,
}

var setsFinalizer = regexp.MustCompile(`\bruntime\.(SetFinalizer|AddCleanup)\(`)

// whyNotScheduled says why a program is judged only outside a run, or returns "".
func whyNotScheduled(p program) string {
	if setsFinalizer.MatchString(p.source) {
		return "sets a finalizer, which a run never calls"
	}
	return notScheduled[p.name]
}
