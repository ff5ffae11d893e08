// Package compat tests that what each release did still works. It treats the
// command as a black box, and imports nothing from this module.
//
// Each folder of testdata is named after a release, and holds files that the
// release wrote and lists of facts about how it behaved, one fact a line. A
// test observes the present command in the same way and wants every recorded
// fact among its own, so an addition passes, and a removal or a change fails.
// docs/compatibility.md has the details.
package compat
