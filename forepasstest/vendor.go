//go:build forepass_vendor

package forepasstest

// No build has this file, but go mod vendor takes along what it imports.
import _ "github.com/forepass/forepass/forepasstest/probe/early"
