package session

import (
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/forepass/forepass/internal/run/journal"
)

// A Site is a place in instrumented source that calls a probe. Each file declares
// an array of zero Sites, so that no initialisation depends on them, and describes
// them to [RegisterSites].
type Site struct {
	loaded *source          // see [Site.source]
	chains map[stack]*chain // that have led to it, since finding one is slow

	// These are what the present study has seen.
	ran      bool
	beside   bool // it ran while another thread was in an operation
	racy     bool
	inHelper bool // see [Session.Helper]
	lap      lap  // of a loop
}

// A source is what the source says of a site.
type source struct {
	line     journal.Line
	pos      string // line, as text
	kind     SiteKind
	function string // the declaration that it is in, as in "List.Delete"
	text     string // what it accesses, as the source has it
}

// source loads the site's file if need be. To load all files of a program would take
// longer than most searches take to find a bug.
func (site *Site) source() *source {
	if site.loaded == nil {
		site.loadFile()
	}
	return site.loaded
}

// Line returns where the site is.
func (site *Site) Line() journal.Line { return site.source().line }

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
	table     string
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

// loadFile gives a source to each site of the file that site is in.
func (site *Site) loadFile() {
	i := slices.IndexFunc(files, func(f *file) bool { return f.has(site) })
	if i < 0 { // its package has yet to be initialised
		site.loaded = new(source)
		return
	}
	files[i].load()
}

func (f *file) load() {
	sources := make([]source, len(f.sites))
	var last source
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
		sources[i] = last
		f.sites[i].loaded = &sources[i]
		i++
	}
}

func (f *file) has(site *Site) bool {
	offset := uintptr(unsafe.Pointer(site)) - uintptr(unsafe.Pointer(unsafe.SliceData(f.sites)))
	return offset/unsafe.Sizeof(*site) < uintptr(len(f.sites))
}
