// Package forepass exports nothing. It holds the source of the library for the commands
// forepass try and init, which build tests with no checkout at hand, and lies here because
// a package can embed only what is below it.
//
// Tests start at [github.com/forepass/forepass/forepasstest].
package forepass

import (
	"embed"

	"github.com/forepass/forepass/internal/instrument/library"
)

// The patterns leave out testdata, but cannot leave out test files.
//
//go:embed go.mod go.sum LICENSE
//go:embed check/*.go extend/*.go reach/*.go trace/*.go trace/record/*.go forepasstest/*.go forepasstest/probe/*.go forepasstest/probe/early/*.go
//go:embed internal/engine/*/*.go internal/explain/*/*.go internal/instrument/*/*.go internal/run/*/*.go internal/text/*/*.go
//go:embed internal/instrument/goid/*.s
//go:embed internal/engine/spec/builtin internal/explain/page/*.js internal/explain/page/*.css internal/explain/page/*.html
var source embed.FS

func init() { library.Source = source }
