package session

import (
	"strconv"
	"strings"

	"github.com/forepass/forepass/internal/run/journal"
)

// A Site is a place in instrumented source that calls a probe. Each file declares
// an array of zero Sites, so that no initialisation depends on them, and describes
// them to [RegisterSites].
type Site struct {
	line     journal.Line
	pos      string // line, as text
	kind     SiteKind
	function string           // the declaration that it is in, as in "List.Delete"
	text     string           // what it accesses, as the source has it
	chains   map[stack]*chain // that have led to it, since finding one is slow

	// These are what the present study has seen.
	ran      bool
	beside   bool // it ran while another thread was in an operation
	racy     bool
	inHelper bool // see [Session.Helper]
	lap      lap  // of a loop
}

// Line returns where the site is.
func (site *Site) Line() journal.Line { return site.line }

// A SiteKind says what a site does.
type SiteKind byte

// The kinds.
const (
	ReadSite  SiteKind = 'r' // a plain read
	WriteSite SiteKind = 'w' // a write, atomic or not
	SyncSite  SiteKind = 's' // any other synchronisation, such as an atomic load
	OtherSite SiteKind = 'o' // such as a loop
)

// counts reports whether such sites count towards coverage.
func (k SiteKind) counts() bool { return k == WriteSite || k == SyncSite }

// A file is the sites of one source file.
type file struct {
	pkg, path string
	sites     []Site
	table     string // empty once it has been parsed
}

// files is written only while packages are initialised.
var files []*file

// RegisterSites describes the sites of a file. The table has a line for each, as
// [FormatSite] writes it.
func RegisterSites(pkg, path string, sites []Site, table string) {
	files = append(files, &file{pkg, path, sites, table})
}

// FormatSite returns a line of the table of a file's sites.
func FormatSite(line int, kind SiteKind, function, text string) string {
	return strconv.Itoa(line) + "\t" + string(kind) + "\t" + function + "\t" + strings.Join(strings.Fields(text), " ") + "\n"
}

// load fills in the file's sites. A test that explores nothing is spared that.
func (f *file) load() {
	var last Site
	i := 0
	for row := range strings.Lines(f.table) {
		digits, rest, _ := strings.Cut(strings.TrimSuffix(row, "\n"), "\t")
		kind, rest, _ := strings.Cut(rest, "\t")
		last.kind = SiteKind(kind[0])
		last.function, last.text, _ = strings.Cut(rest, "\t")
		if number, _ := strconv.Atoi(digits); number != last.line.Number || i == 0 { // FormatSite wrote it
			last.line = journal.Line{File: f.path, Number: number}
			last.pos = last.line.String()
		}
		f.sites[i] = last
		i++
	}
	f.table = ""
}
